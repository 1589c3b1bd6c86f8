<!-- Blends, and textures on the rarer parameters. -->
<scene version="3.0.0">
    <include filename="assets/view.xml"/>
    <emitter type="envmap">
        <string name="filename" value="assets/sky.exr"/>
        <transform name="to_world"><rotate x="1" angle="60"/></transform>
    </emitter>
    <shape type="rectangle">
        <transform name="to_world"><scale value="7"/><translate value="0 0 -2.5"/></transform>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.5"/><translate value="-4 6 8"/></transform>
        <emitter type="area">
            <rgb name="radiance" value="20, 18, 15"/>
        </emitter>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="-4.5 2.8 0"/></transform>
        <bsdf type="blendbsdf">
            <float name="weight" value="0.3"/>
            <bsdf type="diffuse">
                <rgb name="reflectance" value="0.8, 0.1, 0.1"/>
            </bsdf>
            <bsdf type="roughconductor">
                <string name="material" value="Au"/>
                <float name="alpha" value="0.3"/>
            </bsdf>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="-1.5 2.8 0"/></transform>
        <bsdf type="blendbsdf">
            <texture type="checkerboard" name="weight">
                <rgb name="color0" value="0.1"/>
                <rgb name="color1" value="0.9"/>
                <transform name="to_uv"><scale value="1.5"/></transform>
            </texture>
            <bsdf type="blendbsdf">
                <float name="weight" value="0.5"/>
                <bsdf type="diffuse">
                    <rgb name="reflectance" value="0.8, 0.1, 0.1"/>
                </bsdf>
                <bsdf type="roughplastic"/>
            </bsdf>
            <bsdf type="roughconductor">
                <string name="material" value="Au"/>
                <float name="alpha" value="0.3"/>
            </bsdf>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><scale value="1.3"/><rotate y="1" angle="160"/><translate value="1.5 2.8 0"/></transform>
        <bsdf type="twosided">
            <bsdf type="blendbsdf">
                <float name="weight" value="0.6"/>
                <bsdf type="diffuse">
                    <rgb name="reflectance" value="0.8, 0.1, 0.1"/>
                </bsdf>
                <bsdf type="roughconductor">
                    <string name="material" value="Au"/>
                    <float name="alpha" value="0.3"/>
                </bsdf>
            </bsdf>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><scale value="1.3"/><rotate y="1" angle="200"/><translate value="4.5 2.8 0"/></transform>
        <bsdf type="blendbsdf">
            <float name="weight" value="0.5"/>
            <bsdf type="twosided">
                <bsdf type="diffuse">
                    <rgb name="reflectance" value="0.8, 0.1, 0.1"/>
                </bsdf>
            </bsdf>
            <bsdf type="roughconductor">
                <string name="material" value="Au"/>
                <float name="alpha" value="0.3"/>
            </bsdf>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="-4.5 0 0"/></transform>
        <bsdf type="blendbsdf">
            <float name="weight" value="0.5"/>
            <bsdf type="diffuse">
                <rgb name="reflectance" value="0.8, 0.1, 0.1"/>
            </bsdf>
            <bsdf type="roughdielectric">
                <float name="alpha" value="0.3"/>
            </bsdf>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><scale value="1.3"/><rotate y="1" angle="20"/><translate value="-1.5 0 0"/></transform>
        <bsdf type="normalmap">
            <texture type="bitmap" name="normalmap">
                <string name="filename" value="assets/normals.png"/>
                <boolean name="raw" value="true"/>
            </texture>
            <bsdf type="blendbsdf">
                <float name="weight" value="0.5"/>
                <bsdf type="diffuse">
                    <rgb name="reflectance" value="0.8, 0.1, 0.1"/>
                </bsdf>
                <bsdf type="roughconductor">
                    <string name="material" value="Au"/>
                    <float name="alpha" value="0.3"/>
                </bsdf>
            </bsdf>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="1.5 0 0"/></transform>
        <bsdf type="roughconductor">
            <texture type="checkerboard" name="alpha_u">
                <rgb name="color0" value="0.1"/>
                <rgb name="color1" value="0.4"/>
                <transform name="to_uv"><scale value="1.5"/></transform>
            </texture>
            <float name="alpha_v" value="0.25"/>
            <texture type="checkerboard" name="eta">
                <rgb name="color0" value="0.2, 0.9, 1"/>
                <rgb name="color1" value="0.05"/>
                <transform name="to_uv"><scale value="1.5"/></transform>
            </texture>
            <rgb name="k" value="3.9, 2.4, 2.1"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="4.5 0 0"/></transform>
        <bsdf type="roughplastic">
            <texture type="bitmap" name="specular_reflectance">
                <string name="filename" value="assets/colors.png"/>
            </texture>
            <rgb name="diffuse_reflectance" value="0.05"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="-1.5 -2.8 0"/></transform>
        <bsdf type="dielectric">
            <texture type="checkerboard" name="specular_reflectance">
                <rgb name="color0" value="1"/>
                <rgb name="color1" value="0.1"/>
                <transform name="to_uv"><scale value="1.5"/></transform>
            </texture>
            <texture type="bitmap" name="specular_transmittance">
                <string name="filename" value="assets/colors.png"/>
            </texture>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="1.5 -2.8 0"/></transform>
        <bsdf type="conductor">
            <rgb name="eta" value="-0.2, 1, 1.5"/>
            <rgb name="k" value="3, 2, 1"/>
        </bsdf>
    </shape>
</scene>
