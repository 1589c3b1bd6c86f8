<!-- Every emitter but the environment map, and spectra. -->
<scene version="3.0.0">
    <include filename="assets/view.xml"/>
    <shape type="rectangle">
        <transform name="to_world"><scale value="7"/><translate z="-1.2"/></transform>
    </shape>
    <emitter type="constant"><spectrum name="radiance" value="0.05"/></emitter>
    <emitter type="point">
        <transform name="to_world"><translate x="-3" y="-2" z="1"/></transform>
        <spectrum name="intensity" value="400:0, 500:8, 700:2"/>
    </emitter>
    <emitter type="spot">
        <float name="cutoff_angle" value="30"/>
        <rgb name="intensity" value="20, 10, 5"/>
        <transform name="to_world"><lookat origin="4, -3, 3" target="2, -2, -1"/></transform>
    </emitter>
    <emitter type="directional">
        <float name="irradiance" value="0.3"/>
        <transform name="to_world"><rotate y="1" angle="140"/></transform>
    </emitter>
    <shape type="rectangle">
        <transform name="to_world"><scale value="0.7"/><rotate y="1" angle="70"/><translate value="-3.6 2.4 0"/></transform>
        <emitter type="area">
            <texture type="bitmap" name="radiance"><string name="filename" value="assets/colors.png"/></texture>
        </emitter>
    </shape>
    <shape type="sphere">
        <float name="radius" value="0.5"/>
        <transform name="to_world"><translate value="-1.2 2.4 0"/></transform>
        <emitter type="area">
            <texture type="checkerboard" name="radiance"><rgb name="color0" value="1, 0.3, 0.3"/></texture>
        </emitter>
    </shape>
    <shape type="disk">
        <transform name="to_world"><rotate y="1" angle="170"/><translate value="1.2 2.4 0"/></transform>
        <ref id="lamp"/>
        <bsdf type="diffuse"><rgb name="reflectance" value="0.8, 0.2, 0.1"/></bsdf>
    </shape>
    <shape type="cylinder">
        <float name="radius" value="0.3"/>
        <transform name="to_world"><rotate x="1" angle="80"/><translate value="3.6 2.4 0"/></transform>
        <emitter type="area"><spectrum name="radiance" value="2"/></emitter>
    </shape>
    <shape type="obj">
        <string name="filename" value="assets/tent.obj"/>
        <transform name="to_world"><translate value="-1.2 0 0"/></transform>
        <emitter type="area"><rgb name="radiance" value="0.2, 1, 0.4"/></emitter>
    </shape>
    <shape type="cube">
        <transform name="to_world"><scale value="0.4"/><translate value="1.2 0 0"/></transform>
        <emitter type="area"/>
    </shape>
    <emitter type="area" id="lamp"><rgb name="radiance" value="1, 2, 4"/></emitter>
</scene>
