<!-- A projector, and a spot with a texture. -->
<scene version="3.0.0">
    <include filename="assets/view.xml"/>
    <shape type="rectangle">
        <transform name="to_world"><scale value="7"/><translate value="0 0 -2.5"/></transform>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.3"/><translate value="-2 0 0"/></transform>
    </shape>
    <emitter type="projector">
        <texture type="bitmap" name="irradiance">
            <string name="filename" value="assets/colors.png"/>
        </texture>
        <float name="scale" value="150"/>
        <float name="fov" value="40"/>
        <transform name="to_world"><lookat origin="-4, 1, 7" target="-2.5, 0, 0" up="0.2, 1, 0"/></transform>
    </emitter>
    <emitter type="spot">
        <texture type="bitmap" name="texture">
            <string name="filename" value="assets/colors.png"/>
        </texture>
        <rgb name="intensity" value="200"/>
        <float name="cutoff_angle" value="25"/>
        <float name="beam_width" value="15"/>
        <transform name="to_world"><lookat origin="4, 1, 7" target="3, 0, 0" up="0.2, 1, 0"/></transform>
    </emitter>
</scene>
