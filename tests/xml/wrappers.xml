<!-- The BSDFs that wrap others, from both sides. -->
<scene version="3.0.0">
    <include filename="assets/view.xml"/>
    <emitter type="envmap">
        <string name="filename" value="assets/sky.exr"/>
        <float name="scale" value="0.8"/>
        <transform name="to_world"><rotate x="1" angle="60"/><rotate z="1" angle="25"/></transform>
    </emitter>
    <shape type="rectangle">
        <transform name="to_world"><scale value="7"/><translate z="-1.2"/></transform>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><rotate y="1" angle="170"/><translate value="-3.6 2.4 0"/></transform>
        <bsdf type="twosided"><bsdf type="diffuse"><rgb name="reflectance" value="0.8, 0.2, 0.1"/></bsdf></bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><rotate y="1" angle="170"/><translate value="-1.2 2.4 0"/></transform>
        <bsdf type="twosided">
            <bsdf type="diffuse"><rgb name="reflectance" value="0.8, 0.2, 0.1"/></bsdf>
            <bsdf type="diffuse"><rgb name="reflectance" value="0.1, 0.2, 0.8"/></bsdf>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><translate value="1.2 2.4 0"/></transform>
        <bsdf type="mask">
            <texture type="bitmap" name="opacity"><string name="filename" value="assets/waves.png"/></texture>
            <bsdf type="twosided"><bsdf type="diffuse"><rgb name="reflectance" value="0.8, 0.2, 0.1"/></bsdf></bsdf>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><rotate y="1" angle="170"/><translate value="3.6 2.4 0"/></transform>
        <bsdf type="mask">
            <float name="opacity" value="0.6"/>
            <bsdf type="diffuse"><rgb name="reflectance" value="0.8, 0.2, 0.1"/></bsdf>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><translate value="-3.6 0 0"/></transform>
        <bsdf type="normalmap">
            <texture type="bitmap" name="normalmap">
                <string name="filename" value="assets/normals.png"/>
                <boolean name="raw" value="true"/>
            </texture>
            <bsdf type="diffuse"><rgb name="reflectance" value="0.8, 0.2, 0.1"/></bsdf>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><translate value="-1.2 0 0"/></transform>
        <bsdf type="normalmap">
            <texture type="bitmap" name="normalmap">
                <string name="filename" value="assets/normals.png"/>
                <boolean name="raw" value="true"/>
            </texture>
            <bsdf type="roughconductor"><float name="alpha" value="0.2"/></bsdf>
        </bsdf>
    </shape>
    <shape type="obj">
        <string name="filename" value="assets/tent.obj"/>
        <transform name="to_world"><rotate x="1" angle="-35"/><rotate y="1" angle="25"/><translate value="1.2 0 0"/></transform>
        <bsdf type="normalmap">
            <texture type="bitmap" name="normalmap">
                <string name="filename" value="assets/normals.png"/>
                <boolean name="raw" value="true"/>
            </texture>
            <bsdf type="roughplastic"/>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><rotate y="1" angle="170"/><translate value="3.6 0 0"/></transform>
        <bsdf type="twosided">
            <bsdf type="normalmap">
                <texture type="bitmap" name="normalmap">
                    <string name="filename" value="assets/normals.png"/>
                    <boolean name="raw" value="true"/>
                </texture>
                <bsdf type="diffuse"><rgb name="reflectance" value="0.1, 0.2, 0.8"/></bsdf>
            </bsdf>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><translate value="-3.6 -2.4 0"/></transform>
        <bsdf type="bumpmap">
            <texture type="bitmap" name="height">
                <string name="filename" value="assets/waves.png"/>
                <boolean name="raw" value="true"/>
            </texture>
            <float name="scale" value="0.2"/>
            <bsdf type="diffuse"><rgb name="reflectance" value="0.1, 0.2, 0.8"/></bsdf>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><translate value="-1.2 -2.4 0"/></transform>
        <bsdf type="bumpmap">
            <texture type="bitmap" name="height">
                <string name="filename" value="assets/waves.png"/>
                <boolean name="raw" value="true"/>
            </texture>
            <float name="scale" value="0.2"/>
            <bsdf type="plastic"/>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><rotate y="1" angle="170"/><translate value="1.2 -2.4 0"/></transform>
        <bsdf type="twosided">
            <bsdf type="bumpmap">
                <texture type="bitmap" name="height">
                    <string name="filename" value="assets/waves.png"/>
                    <boolean name="raw" value="true"/>
                </texture>
                <float name="scale" value="0.2"/>
                <bsdf type="diffuse"><rgb name="reflectance" value="0.8, 0.2, 0.1"/></bsdf>
            </bsdf>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><translate value="3.6 -2.4 0"/></transform>
        <bsdf type="mask"><texture type="checkerboard" name="opacity"/><bsdf type="conductor"/></bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><scale y="0.4"/><rotate y="1" angle="170"/><translate y="-4"/></transform>
        <bsdf type="normalmap">
            <texture type="bitmap" name="normalmap">
                <string name="filename" value="assets/normals.png"/>
                <boolean name="raw" value="true"/>
            </texture>
            <bsdf type="twosided"><bsdf type="diffuse"/></bsdf>
        </bsdf>
    </shape>
</scene>
