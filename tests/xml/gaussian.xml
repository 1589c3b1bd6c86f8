<!-- The default filter and focal length, with a hidden environment. -->
<scene version="3.0.0">
    <emitter type="constant"/>
    <shape type="cube">
        <transform name="to_world"><scale value="2.5"/><rotate x="1" angle="-35"/><rotate y="1" angle="25"/></transform>
    </shape>
    <integrator type="path"><boolean name="hide_emitters" value="true"/></integrator>
    <sensor type="perspective">
        <transform name="to_world"><lookat origin="1, -3, 14" target="0, 0, 0" up="0, 1, 0"/></transform>
        <film type="hdrfilm"><integer name="width" value="48"/><integer name="height" value="36"/></film>
    </sensor>
</scene>
