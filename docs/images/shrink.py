"""Halve a figure's resolution and give it a palette, for `make pictures`.

Usage: python docs/images/shrink.py FIGURE PICTURE
"""

import sys

from PIL import Image

if __name__ == "__main__":
    figure, picture = sys.argv[1:]
    with Image.open(figure) as image:
        # Of Pillow's methods, this keeps the colours of thin lines.
        small = image.convert("RGB").reduce(2).quantize(method=Image.Quantize.MAXCOVERAGE)
    small.save(picture, optimize=True)
