"""Makes mujoco.png in this folder, from real runs. Needs OpenGL and the extra [dev]."""

import subprocess
import tempfile
from pathlib import Path

from PIL import Image

from feelway.missions import load

WIDTH, HEIGHT = 480, 440
#: A robot, and the time at which it is pictured.
SHOTS = (("bonten-maru-ii", 7.5), ("unitree-g1", 7.5))

sheet = Image.new("RGB", (WIDTH * len(SHOTS), HEIGHT))
with tempfile.TemporaryDirectory() as folder:
    recording, picture = Path(folder, "run.mcap"), Path(folder, "run.png")
    for column, (robot, time) in enumerate(SHOTS):
        mission = load("groping")
        mission.run(world="right-wall", backend="mujoco", robot=robot, max_time=time + 1, record=recording)
        flags = ("--to", str(time), "--angle", "42deg", "--size", f"{2 * WIDTH}x{2 * HEIGHT}", "-o", picture)
        subprocess.run(("feelway", "video", recording, *flags), check=True)
        sheet.paste(Image.open(picture).reduce(2), (column * WIDTH, 0))
sheet.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE).save(
    Path(__file__).with_name("mujoco.png"), optimize=True
)
