<!-- Every shape, with a texture that shows its uvs. -->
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
    <shape type="sphere">
        <float name="radius" value="0.9"/>
        <point name="center" x="0.1" y="0" z="0"/>
        <ref id="colors"/>
        <transform name="to_world"><rotate x="1" angle="-35"/><rotate y="1" angle="25"/><translate value="-3.6 2.4 0"/></transform>
    </shape>
    <shape type="rectangle">
        <ref id="colors"/>
        <transform name="to_world"><scale y="0.7"/><rotate x="1" angle="-35"/><rotate y="1" angle="25"/><translate value="-1.2 2.4 0"/></transform>
    </shape>
    <shape type="disk">
        <ref id="colors"/>
        <transform name="to_world"><scale x="0.7"/><rotate x="1" angle="-35"/><rotate y="1" angle="25"/><translate value="1.2 2.4 0"/></transform>
    </shape>
    <shape type="cube">
        <ref id="colors"/>
        <transform name="to_world"><scale value="0.7"/><rotate x="1" angle="-35"/><rotate y="1" angle="25"/><translate value="3.6 2.4 0"/></transform>
    </shape>
    <shape type="cylinder">
        <float name="radius" value="0.6"/>
        <point name="p0" value="-0.6, -0.5, 0.2"/>
        <point name="p1" value="0.6, 0.6, -0.2"/>
        <ref id="colors"/>
        <transform name="to_world"><translate value="-3.6 0 0"/></transform>
    </shape>
    <shape type="obj">
        <string name="filename" value="assets/tent.obj"/>
        <ref id="colors"/>
        <transform name="to_world"><translate value="-1.2 0 0"/></transform>
    </shape>
    <shape type="obj">
        <string name="filename" value="assets/tent.obj"/>
        <boolean name="face_normals" value="true"/>
        <boolean name="flip_tex_coords" value="false"/>
        <boolean name="flip_normals" value="true"/>
        <ref id="colors"/>
        <transform name="to_world"><scale z="-1"/><translate value="1.2 0 0"/></transform>
    </shape>
    <shape type="cube">
        <ref id="colors"/>
        <transform name="to_world"><scale value="0.7"/><rotate value="0.6, 0.8, 0" angle="140"/><translate value="3.6 0 0"/></transform>
    </shape>
    <shape type="serialized">
        <string name="filename" value="assets/tents.serialized"/>
        <ref id="colors"/>
        <transform name="to_world"><translate value="-3.6 -2.4 0"/></transform>
    </shape>
    <shape type="serialized">
        <string name="filename" value="assets/tents.serialized"/>
        <integer name="shape_index" value="1"/>
        <ref id="colors"/>
        <transform name="to_world"><translate value="-1.2 -2.4 0"/></transform>
    </shape>
    <shape type="serialized">
        <string name="filename" value="assets/tents.serialized"/>
        <integer name="shape_index" value="1"/>
        <ref id="colors"/>
        <transform name="to_world"><scale x="-1"/><translate value="1.2 -2.4 0"/></transform>
    </shape>
    <shape type="disk">
        <boolean name="flip_normals" value="true"/>
        <ref id="colors"/>
        <transform name="to_world"><matrix value="1 0.3 0 0 0.8 0 0 0 -1"/><translate value="3.6 -2.4 0"/></transform>
    </shape>
</scene>
