<!-- Filters, wrap modes and textured properties. -->
<scene version="3.0.0">
    <include filename="assets/view.xml"/>
    <emitter type="constant"/>
    <emitter type="point"><point name="position" x="0" y="0" z="6"/><rgb name="intensity" value="30"/></emitter>
    <shape type="rectangle">
        <transform name="to_world"><translate value="-3.6 2.4 0"/></transform>
        <bsdf type="diffuse">
            <texture type="bitmap" name="reflectance">
                <string name="filename" value="assets/colors.png"/>
                <string name="filter_type" value="bilinear"/>
                <string name="wrap_mode" value="repeat"/>
                <transform name="to_uv"><scale value="2"/><rotate z="1" angle="10"/><translate x="-0.5" y="-0.4"/></transform>
            </texture>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><translate value="-1.2 2.4 0"/></transform>
        <bsdf type="diffuse">
            <texture type="bitmap" name="reflectance">
                <string name="filename" value="assets/colors.png"/>
                <string name="filter_type" value="bilinear"/>
                <string name="wrap_mode" value="mirror"/>
                <transform name="to_uv"><scale value="2"/><rotate z="1" angle="10"/><translate x="-0.5" y="-0.4"/></transform>
            </texture>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><translate value="1.2 2.4 0"/></transform>
        <bsdf type="diffuse">
            <texture type="bitmap" name="reflectance">
                <string name="filename" value="assets/colors.png"/>
                <string name="filter_type" value="bilinear"/>
                <string name="wrap_mode" value="clamp"/>
                <transform name="to_uv"><scale value="2"/><rotate z="1" angle="10"/><translate x="-0.5" y="-0.4"/></transform>
            </texture>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><translate value="3.6 2.4 0"/></transform>
        <bsdf type="diffuse">
            <texture type="bitmap" name="reflectance">
                <string name="filename" value="assets/colors.png"/>
                <string name="filter_type" value="nearest"/>
                <string name="wrap_mode" value="repeat"/>
                <transform name="to_uv"><scale value="2"/><rotate z="1" angle="10"/><translate x="-0.5" y="-0.4"/></transform>
            </texture>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><translate value="-3.6 0 0"/></transform>
        <bsdf type="diffuse">
            <texture type="bitmap" name="reflectance">
                <string name="filename" value="assets/colors.png"/>
                <string name="filter_type" value="nearest"/>
                <string name="wrap_mode" value="mirror"/>
                <transform name="to_uv"><scale value="2"/><rotate z="1" angle="10"/><translate x="-0.5" y="-0.4"/></transform>
            </texture>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><translate value="-1.2 0 0"/></transform>
        <bsdf type="diffuse">
            <texture type="bitmap" name="reflectance">
                <string name="filename" value="assets/colors.png"/>
                <string name="filter_type" value="nearest"/>
                <string name="wrap_mode" value="clamp"/>
                <transform name="to_uv"><scale value="2"/><rotate z="1" angle="10"/><translate x="-0.5" y="-0.4"/></transform>
            </texture>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><translate value="1.2 0 0"/></transform>
        <bsdf type="diffuse">
            <texture type="bitmap" name="reflectance">
                <string name="filename" value="assets/colors.png"/>
                <boolean name="raw" value="true"/>
            </texture>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><translate value="3.6 0 0"/></transform>
        <bsdf type="diffuse">
            <texture type="checkerboard" name="reflectance">
                <transform name="to_uv"><scale value="2"/><rotate z="1" angle="10"/><translate x="-0.5" y="-0.4"/></transform>
                <rgb name="color0" value="0.9, 0.5, 0.1"/>
            </texture>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><translate value="-3.6 -2.4 0"/></transform>
        <bsdf type="roughconductor">
            <string name="material" value="Al"/>
            <texture type="checkerboard" name="alpha"/>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><translate value="-1.2 -2.4 0"/></transform>
        <bsdf type="plastic">
            <texture type="bitmap" name="diffuse_reflectance">
                <string name="filename" value="assets/colors.png"/>
            </texture>
            <boolean name="nonlinear" value="true"/>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><translate value="1.2 -2.4 0"/></transform>
        <bsdf type="diffuse">
            <texture type="bitmap" name="reflectance"><string name="filename" value="assets/sky.exr"/></texture>
        </bsdf>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><translate value="3.6 -2.4 0"/></transform>
        <bsdf type="conductor">
            <texture type="bitmap" name="specular_reflectance">
                <string name="filename" value="assets/colors.png"/>
            </texture>
        </bsdf>
    </shape>
</scene>
