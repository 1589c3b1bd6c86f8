<!-- A lens with clip planes, and the direct integrator. -->
<scene version="3.0.0">
    <include filename="assets/props.xml"/>
    <default name="axis" value="diagonal"/>
    <integrator type="direct">
        <integer name="emitter_samples" value="2"/>
        <integer name="bsdf_samples" value="3"/>
    </integrator>
    <sensor type="thinlens">
        <float name="fov" value="45"/>
        <string name="fov_axis" value="$axis"/>
        <float name="aperture_radius" value="0.6"/>
        <float name="focus_distance" value="11"/>
        <float name="near_clip" value="11.6"/>
        <float name="far_clip" value="15"/>
        <transform name="to_world"><lookat origin="1, -3, 14" target="0, 0, 0" up="0, 1, 0"/></transform>
        <film type="hdrfilm">
            <integer name="width" value="48"/>
            <integer name="height" value="36"/>
            <rfilter type="box"/>
        </film>
    </sensor>
</scene>
