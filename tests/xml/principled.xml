<!-- Each lobe of the two principled BSDFs. -->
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
        <bsdf type="principled">
            <rgb name="base_color" value="0.8, 0.4, 0.2"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="-1.5 2.8 0"/></transform>
        <bsdf type="principled">
            <texture type="bitmap" name="base_color">
                <string name="filename" value="assets/colors.png"/>
            </texture>
            <float name="metallic" value="1"/>
            <float name="roughness" value="0.4"/>
            <float name="anisotropic" value="0.8"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="1.5 2.8 0"/></transform>
        <bsdf type="principled">
            <rgb name="base_color" value="0.8, 0.4, 0.2"/>
            <float name="roughness" value="0.9"/>
            <float name="sheen" value="1"/>
            <float name="sheen_tint" value="0.5"/>
            <float name="flatness" value="0.7"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="4.5 2.8 0"/></transform>
        <bsdf type="principled">
            <rgb name="base_color" value="0.8, 0.4, 0.2"/>
            <float name="clearcoat" value="1"/>
            <float name="clearcoat_gloss" value="0.4"/>
            <float name="specular" value="0.9"/>
            <float name="spec_tint" value="0.8"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="-4.5 0 0"/></transform>
        <bsdf type="principled">
            <rgb name="base_color" value="0.8, 0.4, 0.2"/>
            <float name="spec_trans" value="1"/>
            <float name="roughness" value="0.35"/>
            <float name="eta" value="1.4"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="-1.5 0 0"/></transform>
        <bsdf type="principled">
            <rgb name="base_color" value="0.8, 0.4, 0.2"/>
            <float name="spec_trans" value="0.5"/>
            <float name="metallic" value="0.2"/>
            <float name="roughness" value="0.6"/>
            <float name="clearcoat" value="0.5"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="1.5 0 0"/></transform>
        <bsdf type="principled">
            <texture type="checkerboard" name="metallic">
                <rgb name="color0" value="0"/>
                <rgb name="color1" value="1"/>
                <transform name="to_uv"><scale value="1.5"/></transform>
            </texture>
            <texture type="checkerboard" name="roughness">
                <rgb name="color0" value="0.3"/>
                <rgb name="color1" value="0.7"/>
                <transform name="to_uv"><scale value="1.5"/></transform>
            </texture>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><scale value="1.3"/><rotate y="1" angle="160"/><translate value="4.5 0 0"/></transform>
        <bsdf type="twosided">
            <bsdf type="principled">
                <rgb name="base_color" value="0.8, 0.4, 0.2"/>
            </bsdf>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><scale value="1.3"/><rotate y="1" angle="20"/><translate value="-4.5 -2.8 0"/></transform>
        <bsdf type="principledthin">
            <rgb name="base_color" value="0.8, 0.4, 0.2"/>
            <float name="diff_trans" value="1.2"/>
            <float name="roughness" value="0.6"/>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><scale value="1.3"/><rotate y="1" angle="200"/><translate value="-1.5 -2.8 0"/></transform>
        <bsdf type="principledthin">
            <rgb name="base_color" value="0.8, 0.4, 0.2"/>
            <float name="spec_trans" value="0.8"/>
            <float name="roughness" value="0.4"/>
            <float name="eta" value="1.6"/>
            <float name="spec_tint" value="0.5"/>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><scale value="1.3"/><rotate y="1" angle="20"/><translate value="1.5 -2.8 0"/></transform>
        <bsdf type="principledthin">
            <texture type="bitmap" name="base_color">
                <string name="filename" value="assets/colors.png"/>
            </texture>
            <float name="spec_trans" value="0.4"/>
            <float name="anisotropic" value="0.6"/>
            <float name="sheen" value="1"/>
            <float name="flatness" value="1"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="4.5 -2.8 0"/></transform>
        <bsdf type="principledthin">
            <rgb name="base_color" value="0.8, 0.4, 0.2"/>
            <float name="spec_trans" value="0.5"/>
            <float name="diff_trans" value="0.6"/>
        </bsdf>
    </shape>
</scene>
