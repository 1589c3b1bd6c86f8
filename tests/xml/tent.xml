<!-- A wide tent filter that reaches past the edges, and a mirrored sensor. -->
<scene version="3.0.0">
    <include filename="assets/props.xml"/>
    <integrator type="path"/>
    <sensor type="perspective">
        <string name="focal_length" value="70mm"/>
        <transform name="to_world"><scale x="-1"/><lookat origin="1, -3, 14" target="0, 0, 0" up="0, 1, 0"/></transform>
        <film type="hdrfilm">
            <integer name="width" value="48"/>
            <integer name="height" value="36"/>
            <rfilter type="tent"><float name="radius" value="1.5"/></rfilter>
            <boolean name="sample_border" value="true"/>
        </film>
    </sensor>
</scene>
