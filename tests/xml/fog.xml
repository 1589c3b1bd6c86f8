<!-- The camera in a haze, with other homogeneous media behind invisible walls and in glass. -->
<scene version="3.0.0">
    <medium type="homogeneous" id="haze">
        <float name="sigma_t" value="0.04"/>
        <float name="albedo" value="0.9"/>
        <phase type="hg">
            <float name="g" value="0.5"/>
        </phase>
    </medium>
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
        <ref id="haze"/>
    </sensor>
    <shape type="rectangle">
        <transform name="to_world"><scale value="7"/><translate value="0 0 -2.5"/></transform>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1"/><translate value="-4 4 5"/></transform>
        <emitter type="area">
            <rgb name="radiance" value="20, 18, 15"/>
        </emitter>
    </shape>
    <emitter type="point">
        <point name="position" value="3, 3, 6"/>
        <rgb name="intensity" value="40, 40, 60"/>
    </emitter>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.7"/><translate value="-3.5 -1 0"/></transform>
        <bsdf type="null"/>
        <medium type="homogeneous" name="interior">
            <rgb name="sigma_t" value="0.2, 0.5, 1"/>
            <float name="scale" value="2"/>
            <rgb name="albedo" value="0.9, 0.8, 0.5"/>
            <phase type="hg">
                <float name="g" value="-0.3"/>
            </phase>
        </medium>
        <ref id="haze" name="exterior"/>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.5"/><translate value="0 -1 0"/></transform>
        <bsdf type="dielectric"/>
        <medium type="homogeneous" name="interior">
            <rgb name="sigma_t" value="1, 0.3, 0.2"/>
            <float name="albedo" value="0.5"/>
        </medium>
        <ref id="haze" name="exterior"/>
    </shape>
    <shape type="cube">
        <transform name="to_world"><scale value="1.2"/><translate value="3.5 -1 0"/></transform>
        <bsdf type="null"/>
        <medium type="homogeneous" name="interior">
            <float name="sigma_t" value="3"/>
            <float name="albedo" value="0.95"/>
        </medium>
        <ref id="haze" name="exterior"/>
    </shape>
</scene>
