<!-- A plume of smoke under a sky and a lamp. `benches/assets.py` writes its grid of 128³ voxels. -->
<scene version="3.0.0">
    <integrator type="volpath">
        <integer name="max_depth" value="16"/>
    </integrator>
    <sensor type="perspective">
        <float name="fov" value="45"/>
        <transform name="to_world"><lookat origin="3, 3, 10" target="0, 1.9, 0" up="0, 1, 0"/></transform>
        <film type="hdrfilm">
            <integer name="width" value="192"/>
            <integer name="height" value="108"/>
            <rfilter type="box"/>
        </film>
    </sensor>
    <emitter type="constant">
        <rgb name="radiance" value="0.3, 0.4, 0.6"/>
    </emitter>
    <shape type="rectangle">
        <transform name="to_world"><scale value="20"/><rotate x="1" angle="-90"/><translate value="0 0 0"/></transform>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1"/><translate value="-6 8 4"/></transform>
        <emitter type="area">
            <rgb name="radiance" value="90, 75, 55"/>
        </emitter>
    </shape>
    <shape type="cube">
        <transform name="to_world"><scale value="2 2 2"/><translate value="0 2.01 0"/></transform>
        <bsdf type="null"/>
        <medium type="heterogeneous" name="interior">
            <volume type="gridvolume" name="sigma_t">
                <string name="filename" value="smoke.vol"/>
                <transform name="to_world"><scale value="4"/><translate value="-2 0.01 -2"/></transform>
            </volume>
            <rgb name="albedo" value="0.9, 0.85, 0.8"/>
            <float name="scale" value="20"/>
            <boolean name="has_spectral_extinction" value="false"/>
            <phase type="hg">
                <float name="g" value="0.3"/>
            </phase>
        </medium>
    </shape>
</scene>
