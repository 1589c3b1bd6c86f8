<!-- Masks and thin glass under `volpath`, where every light shines through them. -->
<scene version="3.0.0">
    <integrator type="volpath">
        <integer name="max_depth" value="5"/>
    </integrator>
    <sensor type="perspective">
        <float name="fov" value="40"/>
        <transform name="to_world"><lookat origin="1, -3, 14" target="0, 0, 0" up="0, 1, 0"/></transform>
        <film type="hdrfilm">
            <integer name="width" value="48"/>
            <integer name="height" value="36"/>
            <rfilter type="box"/>
        </film>
    </sensor>
    <shape type="rectangle">
        <transform name="to_world"><scale value="7"/><translate value="0 0 -2.5"/></transform>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.5"/><translate value="-4 5 8"/></transform>
        <emitter type="area">
            <rgb name="radiance" value="10, 9, 7"/>
        </emitter>
    </shape>
    <emitter type="point">
        <point name="position" value="3, 3, 6"/>
        <rgb name="intensity" value="40, 40, 60"/>
    </emitter>
    <shape type="rectangle">
        <transform name="to_world"><scale value="2"/><rotate y="1" angle="20"/><translate value="-3 1 1"/></transform>
        <bsdf type="mask">
            <texture type="checkerboard" name="opacity">
                <rgb name="color0" value="0"/>
                <rgb name="color1" value="1"/>
                <transform name="to_uv"><scale value="1.5"/></transform>
            </texture>
            <bsdf type="twosided">
                <bsdf type="diffuse">
                    <rgb name="reflectance" value="0.8, 0.1, 0.1"/>
                </bsdf>
            </bsdf>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><scale value="2"/><rotate y="1" angle="20"/><translate value="-2 0 2"/></transform>
        <bsdf type="mask">
            <float name="opacity" value="0.4"/>
            <bsdf type="roughconductor">
                <string name="material" value="Au"/>
                <float name="alpha" value="0.3"/>
            </bsdf>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><scale value="2"/><rotate y="1" angle="20"/><translate value="3 0 1"/></transform>
        <bsdf type="thindielectric">
            <rgb name="specular_transmittance" value="0.9, 0.6, 0.3"/>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><scale value="2"/><rotate y="1" angle="20"/><translate value="2 1 2.5"/></transform>
        <bsdf type="null"/>
    </shape>
    <shape type="cube">
        <transform name="to_world"><scale value="1.5 1 0.5"/><translate value="0 -3 0"/></transform>
        <bsdf type="mask">
            <float name="opacity" value="0.3"/>
            <bsdf type="diffuse"/>
        </bsdf>
    </shape>
</scene>
