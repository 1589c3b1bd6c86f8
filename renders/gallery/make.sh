#!/usr/bin/env bash
# Renders the pictures in this folder. It needs Open Image Denoise, and an idle machine for the plot of time.
set -euo pipefail
cd "$(dirname "$0")/../.."
render() { "${RENDER:-target/release/render}" "$@"; }
[[ -n ${RENDER:-} ]] || cargo build --quiet --release

render scenes/window.toml --spp 128 --denoise --exposure 0.3 --tonemap neutral -o renders/gallery/window.jpg
for scene in still_life pawns; do
    render scenes/$scene.toml --denoise --tonemap neutral -o renders/gallery/$scene.jpg
done

# Veach's three panels, with few samples so that each technique's weakness shows. The scene is a benchmark and never
# changes, so this copy moves its fill light to the camera, from where no shadow of it can be seen.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
{
    sed '/^\[\[lights/,$d' scenes/veach_mis.toml
    printf '%s\n' '[[lights]]' 'type = "spot"' 'position = [0, 2, 15]' 'look_at = [0, -3, 1]' 'intensity = 250' \
        'inner_angle = 10' 'outer_angle = 35'
} >"$work/veach.toml"
for strategy in light bsdf mis; do
    render "$work/veach.toml" --spp 40 --size 480x320 --strategy $strategy \
        --light-choice uniform -o renders/gallery/veach-$strategy.png
done

render walk scenes/walk/gasket.toml --image renders/gallery/gasket.png --image-size 800 --image-walks 2048

render sweep scenes/veach_mis.toml scenes/cornell.toml --samplers independent,halton,pmj02,burley,sobol,sz,zsobol \
    --spp 4,16,64,256 --runs 4 -o "$work/sweep" --plot renders/gallery/error-against-time.svg
render sweep scenes/cornell.toml --samplers independent,sz,zsobol --spp 4 --max-depth 2 --size 256x256 \
    -o "$work/sweep" --spectra renders/gallery/spectra.svg

# As point sets, the array samplers are sobol.
for sampler in $(render samplers | cut -d ' ' -f 1 | grep -v ^array-); do
    render points --sampler "$sampler" -n 256 -d 2 -o "renders/gallery/points/$sampler.svg"
done
