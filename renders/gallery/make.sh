#!/usr/bin/env bash
# Renders the pictures in this folder.
set -euo pipefail
cd "$(dirname "$0")/../.."
render() { cargo run --quiet --release -- "$@"; }

# Veach's three panels, with few samples so that each technique's weakness shows.
for strategy in light bsdf mis; do
    render scenes/veach_mis.toml --sampler independent --spp 16 --size 480x320 --strategy $strategy \
        --light-choice uniform -o renders/gallery/veach-$strategy.png
done

for scene in still_life pawns; do
    render scenes/$scene.toml -o renders/gallery/$scene.png
done

render walk scenes/walk/gasket.toml --image renders/gallery/gasket.png --image-size 800 --image-walks 2048

# Error against time, which needs a machine that is otherwise idle.
render sweep scenes/veach_mis.toml scenes/cornell.toml --spp 4,16,64,256 -o renders/sweep \
    --plot renders/gallery/error-against-time.svg

# As point sets, the array samplers are sobol.
for sampler in $(render samplers | cut -d ' ' -f 1 | grep -v ^array-); do
    render points --sampler "$sampler" -n 256 -d 2 -o "renders/gallery/points/$sampler.svg"
done
