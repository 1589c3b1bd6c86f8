<!-- Something for the sensors to look at. -->
<scene version="3.0.0">
    <emitter type="constant"><float name="radiance" value="0.5"/></emitter>
    <shape type="sphere">
        <float name="radius" value="0.5"/>
        <point name="center" value="-1, 1, 2"/>
        <emitter type="area"><rgb name="radiance" value="9, 6, 3"/></emitter>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><scale value="6"/></transform>
        <bsdf type="diffuse">
            <texture type="checkerboard" name="reflectance">
                <rgb name="color0" value="0.9"/>
                <transform name="to_uv"><scale value="3"/></transform>
            </texture>
        </bsdf>
    </shape>
    <shape type="cube">
        <transform name="to_world"><translate x="2" y="-1" z="2"/></transform>
        <bsdf type="roughplastic"/>
    </shape>
</scene>
