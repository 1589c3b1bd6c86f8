<!-- An orthographic sensor, and a wrapped integrator. -->
<scene version="3.0.0">
    <include filename="assets/props.xml"/>
    <integrator type="moment">
        <integrator type="path"><integer name="max_depth" value="3"/></integrator>
    </integrator>
    <sensor type="orthographic">
        <float name="near_clip" value="5.8"/>
        <float name="far_clip" value="9"/>
        <transform name="to_world"><scale x="5" y="4" z="2"/><lookat origin="1, -3, 14" target="0, 0, 0" up="0, 1, 0"/></transform>
        <film type="hdrfilm">
            <integer name="width" value="48"/>
            <integer name="height" value="36"/>
            <rfilter type="box"/>
        </film>
    </sensor>
</scene>
