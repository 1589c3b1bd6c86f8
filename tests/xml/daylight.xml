<!-- The sun and the sky, which is seen behind a ball and a floor. -->
<scene version="3.0.0">
    <include filename="assets/view.xml"/>
    <emitter type="sunsky">
        <vector name="sun_direction" value="0.5, 0.3, 0.6"/>
        <float name="turbidity" value="4"/>
        <float name="sun_aperture" value="8"/>
        <transform name="to_world"><rotate x="1" angle="-90"/></transform>
    </emitter>
    <shape type="sphere">
        <transform name="to_world"><scale value="2"/><translate value="0 0 0"/></transform>
        <bsdf type="roughplastic"/>
    </shape>
    <shape type="rectangle">
        <transform name="to_world"><scale value="4"/><rotate x="1" angle="-60"/><translate value="0 -2 0"/></transform>
    </shape>
</scene>
