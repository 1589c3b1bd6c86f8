<!-- The names of Mitsuba 0.6. -->
<scene version="0.6.0">
    <include filename="assets/props.xml"/>
    <integrator type="path"><integer name="maxDepth" value="3"/></integrator>
    <sensor type="perspective">
        <float name="fov" value="30"/>
        <string name="fovAxis" value="larger"/>
        <transform name="toWorld"><lookat origin="1, -3, 14" target="0, 0, 0" up="0, 1, 0"/></transform>
        <film type="hdrfilm">
            <integer name="width" value="48"/>
            <integer name="height" value="36"/>
            <rfilter type="box"/>
        </film>
    </sensor>
    <shape type="sphere">
        <transform name="toWorld"><translate x="-1" y="-1" z="1"/></transform>
        <bsdf type="plastic">
            <float name="intIOR" value="1.8"/>
            <texture type="checkerboard" name="diffuseReflectance">
                <float name="uscale" value="3"/>
                <float name="uoffset" value="0.1"/>
            </texture>
        </bsdf>
    </shape>
</scene>
