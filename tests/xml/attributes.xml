<!-- Mesh attributes, seen off centre, with a hidden lamp and sky. -->
<scene version="3.0.0">
    <integrator type="path">
        <integer name="max_depth" value="5"/>
        <boolean name="hide_emitters" value="true"/>
    </integrator>
    <sensor type="perspective">
        <float name="fov" value="40"/>
        <transform name="to_world"><lookat origin="1, -3, 14" target="0, 0, 0" up="0, 1, 0"/></transform>
        <film type="hdrfilm">
            <integer name="width" value="48"/>
            <integer name="height" value="36"/>
            <rfilter type="box"/>
        </film>
        <float name="principal_point_offset_x" value="0.1"/>
        <float name="principal_point_offset_y" value="-0.15"/>
    </sensor>
    <emitter type="envmap">
        <string name="filename" value="assets/sky.exr"/>
        <transform name="to_world"><rotate x="1" angle="60"/></transform>
    </emitter>
    <shape type="sphere">
        <transform name="to_world"><scale value="1"/><translate value="0 2 3"/></transform>
        <emitter type="area">
            <rgb name="radiance" value="8"/>
        </emitter>
    </shape>
    <shape type="ply">
        <string name="filename" value="assets/painted.ply"/>
        <transform name="to_world"><scale value="2"/><translate value="-2.5 0 0"/></transform>
        <bsdf type="diffuse">
            <texture type="mesh_attribute" name="reflectance">
                <string name="name" value="vertex_color"/>
                <float name="scale" value="0.0039"/>
            </texture>
        </bsdf>
    </shape>
    <shape type="ply">
        <string name="filename" value="assets/painted.ply"/>
        <transform name="to_world"><scale value="2"/><translate value="2.5 0 0"/></transform>
        <bsdf type="blendbsdf">
            <texture type="mesh_attribute" name="weight">
                <string name="name" value="face_wear"/>
            </texture>
            <bsdf type="diffuse">
                <rgb name="reflectance" value="0.8, 0.1, 0.1"/>
            </bsdf>
            <bsdf type="roughconductor">
                <string name="material" value="Au"/>
                <float name="alpha" value="0.3"/>
            </bsdf>
        </bsdf>
    </shape>
</scene>
