<!-- The view that most of the scenes share. -->
<scene version="3.0.0">
    <default name="depth" value="5"/>
    <default name="spp" value="16"/>
    <path value="."/>
    <integrator type="path"><integer name="max_depth" value="$depth"/></integrator>
    <sensor type="perspective">
        <float name="fov" value="40"/>
        <transform name="to_world"><lookat origin="1, -3, 14" target="0, 0, 0" up="0, 1, 0"/></transform>
        <film type="hdrfilm">
            <integer name="width" value="48"/>
            <integer name="height" value="36"/>
            <rfilter type="box"/>
        </film>
        <sampler type="independent"><integer name="sample_count" value="$spp"/></sampler>
    </sensor>
</scene>
