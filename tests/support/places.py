"""Where the tests find the sources, the products and real pictures."""
import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("CVBS_BUILD", ROOT / "build"))
IMAGES = Path("/usr/lib/python3/dist-packages/imageio/resources/images")
