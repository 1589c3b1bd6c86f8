<!-- A hall full of fog, lit through a row of pillars by a spot, and by a lamp on the floor. -->
<scene version="3.0.0">
    <medium type="homogeneous" id="fog">
        <rgb name="sigma_t" value="0.08, 0.09, 0.11"/>
        <float name="albedo" value="0.9"/>
        <phase type="hg">
            <float name="g" value="0.5"/>
        </phase>
    </medium>
    <integrator type="volpath">
        <integer name="max_depth" value="16"/>
    </integrator>
    <sensor type="perspective">
        <float name="fov" value="45"/>
        <transform name="to_world"><lookat origin="2, 2, 9" target="0, 2, 0" up="0, 1, 0"/></transform>
        <film type="hdrfilm">
            <integer name="width" value="192"/>
            <integer name="height" value="108"/>
            <rfilter type="box"/>
        </film>
        <ref id="fog"/>
    </sensor>
    <shape type="cube">
        <transform name="to_world"><scale value="8 3 10"/><translate value="0 3 0"/></transform>
        <boolean name="flip_normals" value="true"/>
    </shape>
    <shape type="cube">
        <transform name="to_world"><scale value="0.3 3 0.3"/><translate value="-3 3 -6"/></transform>
    </shape>
    <shape type="cube">
        <transform name="to_world"><scale value="0.3 3 0.3"/><translate value="-3 3 -4"/></transform>
    </shape>
    <shape type="cube">
        <transform name="to_world"><scale value="0.3 3 0.3"/><translate value="-3 3 -2"/></transform>
    </shape>
    <shape type="cube">
        <transform name="to_world"><scale value="0.3 3 0.3"/><translate value="-3 3 0"/></transform>
    </shape>
    <shape type="cube">
        <transform name="to_world"><scale value="0.3 3 0.3"/><translate value="-3 3 2"/></transform>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="1.2"/><translate value="2 1.2 -2"/></transform>
        <bsdf type="roughconductor">
            <string name="material" value="Au"/>
            <float name="alpha" value="0.3"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="0.8"/><translate value="0 0.8 1"/></transform>
        <bsdf type="roughplastic">
            <rgb name="diffuse_reflectance" value="0.1, 0.3, 0.6"/>
        </bsdf>
    </shape>
    <shape type="sphere">
        <transform name="to_world"><scale value="0.5"/><translate value="5 0.6 -5"/></transform>
        <emitter type="area">
            <rgb name="radiance" value="30, 20, 10"/>
        </emitter>
    </shape>
    <emitter type="spot">
        <rgb name="intensity" value="400"/>
        <float name="cutoff_angle" value="35"/>
        <transform name="to_world"><lookat origin="-7.5, 5, -2" target="0, 0, -2" up="0, 1, 0"/></transform>
    </emitter>
</scene>
