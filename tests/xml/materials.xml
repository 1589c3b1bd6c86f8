<!-- Every BSDF that wraps no other. -->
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
    <shape type="sphere">
        <transform name="to_world"><translate value="-3.6 2.4 0"/></transform>
        <bsdf type="diffuse"><spectrum name="reflectance" filename="assets/orange.spd"/></bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><translate value="-1.2 2.4 0"/></transform>
        <bsdf type="conductor"/>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><translate value="1.2 2.4 0"/></transform>
        <bsdf type="conductor">
            <string name="material" value="Au"/>
            <rgb name="specular_reflectance" value="0.6, 0.9, 0.9"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><translate value="3.6 2.4 0"/></transform>
        <bsdf type="roughconductor">
            <spectrum name="eta" value="400:1.5, 700:0.2"/>
            <spectrum name="k" value="3"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><translate value="-3.6 0 0"/></transform>
        <bsdf type="roughconductor">
            <string name="distribution" value="ggx"/>
            <string name="material" value="Cu"/>
            <float name="alpha_u" value="0.05"/>
            <float name="alpha_v" value="0.4"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><translate value="-1.2 0 0"/></transform>
        <bsdf type="dielectric"/>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><translate value="1.2 0 0"/></transform>
        <bsdf type="dielectric">
            <string name="int_ior" value="water"/>
            <float name="ext_ior" value="1.1"/>
            <rgb name="specular_transmittance" value="0.9, 0.6, 0.4"/>
            <rgb name="specular_reflectance" value="0.2, 0.5, 1"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><translate value="3.6 0 0"/></transform>
        <bsdf type="roughdielectric"><float name="alpha" value="0.3"/></bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><translate value="-3.6 -2.4 0"/></transform>
        <bsdf type="roughdielectric">
            <string name="distribution" value="ggx"/>
            <float name="alpha_u" value="0.4"/>
            <float name="alpha_v" value="0.1"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><translate value="-1.2 -2.4 0"/></transform>
        <bsdf type="plastic">
            <rgb name="diffuse_reflectance" value="0.8, 0.3, 0.1"/>
            <boolean name="nonlinear" value="true"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><translate value="1.2 -2.4 0"/></transform>
        <bsdf type="roughplastic"><rgb name="diffuse_reflectance" value="0.1, 0.3, 0.8"/></bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><translate value="3.6 -2.4 0"/></transform>
        <bsdf type="roughplastic">
            <string name="distribution" value="ggx"/>
            <float name="alpha" value="0.3"/>
            <float name="int_ior" value="1.9"/>
            <boolean name="nonlinear" value="true"/>
            <rgb name="specular_reflectance" value="1, 0.5, 0.2"/>
        </bsdf>
    </shape>
</scene>
