<!-- Groups, and what mirrors do to each kind of shape. -->
<scene version="3.0.0">
    <include filename="assets/view.xml"/>
    <emitter type="constant"/>
    <emitter type="directional"><vector name="direction" value="0.6, -0.5, -1"/></emitter>
    <bsdf type="diffuse" id="colors">
        <texture type="bitmap" name="reflectance"><string name="filename" value="assets/colors.png"/></texture>
    </bsdf>
    <alias id="colors" as="paint"/>
    <shape type="shapegroup" id="group">
        <shape type="obj"><string name="filename" value="assets/tent.obj"/><ref id="colors"/></shape>
        <shape type="sphere">
            <float name="radius" value="0.4"/>
            <point name="center" value="0.6, 0.6, 0.6"/>
            <ref id="paint"/>
        </shape>
    </shape>
    <shape type="instance">
        <ref id="group"/>
        <transform name="to_world"><translate value="-3.6 2.4 0"/></transform>
    </shape>
    <shape type="instance">
        <ref id="group"/>
        <transform name="to_world"><rotate x="1" angle="-35"/><rotate y="1" angle="25"/><translate value="-1.2 2.4 0"/></transform>
    </shape>
    <shape type="instance">
        <ref id="group"/>
        <transform name="to_world"><scale x="-1"/><translate value="1.2 2.4 0"/></transform>
    </shape>
    <shape type="instance">
        <ref id="group"/>
        <transform name="to_world"><scale value="0.7"/><translate value="3.6 2.4 0"/></transform>
    </shape>
    <shape type="sphere">
        <ref id="colors"/>
        <transform name="to_world"><scale value="-0.8 0.8 0.8"/><rotate x="1" angle="-35"/><rotate y="1" angle="25"/><translate value="-3.6 0 0"/></transform>
    </shape>
    <shape type="rectangle">
        <ref id="colors"/>
        <transform name="to_world"><scale value="-0.8 0.8 0.8"/><rotate x="1" angle="-35"/><rotate y="1" angle="25"/><translate value="-1.2 0 0"/></transform>
    </shape>
    <shape type="disk">
        <ref id="colors"/>
        <transform name="to_world"><scale value="-0.8 0.8 0.8"/><rotate x="1" angle="-35"/><rotate y="1" angle="25"/><translate value="1.2 0 0"/></transform>
    </shape>
    <shape type="cube">
        <ref id="colors"/>
        <transform name="to_world"><scale value="-0.8 0.8 0.8"/><rotate x="1" angle="-35"/><rotate y="1" angle="25"/><translate value="3.6 0 0"/></transform>
    </shape>
    <shape type="cylinder">
        <ref id="colors"/>
        <transform name="to_world"><scale value="-0.8 0.8 0.8"/><rotate x="1" angle="-35"/><rotate y="1" angle="25"/><translate value="-3.6 -2.4 0"/></transform>
    </shape>
    <shape type="obj">
        <string name="filename" value="assets/tent.obj"/>
        <ref id="colors"/>
        <transform name="to_world"><scale value="-0.8 0.8 0.8"/><rotate x="1" angle="-35"/><rotate y="1" angle="25"/><translate value="-1.2 -2.4 0"/></transform>
    </shape>
    <shape type="sphere">
        <boolean name="flip_normals" value="true"/>
        <ref id="colors"/>
        <transform name="to_world"><scale value="-0.8 0.8 0.8"/><rotate x="1" angle="-35"/><rotate y="1" angle="25"/><translate value="1.2 -2.4 0"/></transform>
    </shape>
</scene>
