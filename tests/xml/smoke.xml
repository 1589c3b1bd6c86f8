<!-- Grids of density and of albedo. -->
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
    <emitter type="envmap">
        <string name="filename" value="assets/sky.exr"/>
        <transform name="to_world"><rotate x="1" angle="60"/></transform>
    </emitter>
    <shape type="rectangle">
        <transform name="to_world"><scale value="7"/><translate value="0 0 -2.5"/></transform>
    </shape>
    <emitter type="point">
        <point name="position" value="3, 3, 6"/>
        <rgb name="intensity" value="40, 40, 60"/>
    </emitter>
    <shape type="cube">
        <transform name="to_world"><scale value="2"/><translate value="-2.5 0 0"/></transform>
        <bsdf type="null"/>
        <medium type="heterogeneous" name="interior">
            <volume type="gridvolume" name="sigma_t">
                <string name="filename" value="assets/puff.vol"/>
                <transform name="to_world"><translate value="-0.5"/><scale value="4"/><translate value="-2.5 0 0"/></transform>
            </volume>
            <volume type="gridvolume" name="albedo">
                <string name="filename" value="assets/tints.vol"/>
                <transform name="to_world"><translate value="-0.5"/><scale value="4"/><translate value="-2.5 0 0"/></transform>
            </volume>
            <float name="scale" value="3"/>
            <phase type="hg">
                <float name="g" value="0.4"/>
            </phase>
        </medium>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="2"/><translate value="2.5 0 0"/></transform>
        <bsdf type="null"/>
        <medium type="heterogeneous" name="interior">
            <volume type="gridvolume" name="sigma_t">
                <string name="filename" value="assets/tints.vol"/>
                <transform name="to_world"><translate value="-0.5"/><scale value="4"/><translate value="2.5 0 0"/></transform>
                <string name="filter_type" value="nearest"/>
            </volume>
            <float name="albedo" value="0.8"/>
            <float name="scale" value="1.5"/>
        </medium>
    </shape>
</scene>
