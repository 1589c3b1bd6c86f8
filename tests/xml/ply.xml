<!-- PLY files, whose uvs are not flipped unless asked. -->
<scene version="3.0.0">
    <include filename="assets/view.xml"/>
    <emitter type="envmap">
        <string name="filename" value="assets/sky.exr"/>
        <float name="scale" value="0.8"/>
        <transform name="to_world"><rotate x="1" angle="60"/><rotate z="1" angle="25"/></transform>
    </emitter>
    <bsdf type="diffuse" id="colors">
        <texture type="bitmap" name="reflectance"><string name="filename" value="assets/colors.png"/></texture>
    </bsdf>
    <shape type="ply">
        <string name="filename" value="assets/tent.ply"/>
        <ref id="colors"/>
        <transform name="to_world"><scale value="2"/><translate x="-2.3"/></transform>
    </shape>
    <shape type="ply">
        <string name="filename" value="assets/tent.ply"/>
        <boolean name="face_normals" value="true"/>
        <boolean name="flip_tex_coords" value="true"/>
        <ref id="colors"/>
        <transform name="to_world"><scale value="2"/><translate x="2.3"/></transform>
    </shape>
</scene>
