"""Line breaks for Japanese, which has no spaces between its words."""

import re

import rich._wrap

_WIDE = "\u3000-\u30ff\u3400-\u9fff\uff01-\uff60"
_OPENING = "「『（【"
# 禁則: none of these may begin a line.
_CLOSING = "、。，．・：；？！」』）】ー々ぁぃぅぇぉっゃゅょァィゥェォッャュョ"
_WORD = re.compile(rf"\s*[{_OPENING}]*(?:[^\s{_WIDE}]+|\S)[{_CLOSING}]*\s*")


def break_between_letters() -> None:
    """Rich and Textual break only at spaces, and offer no setting but this pattern."""
    rich._wrap.re_word = _WORD
