"""What the legend may come to list, and what of that is on screen."""

from tieline.app.theme import Theme
from tieline.app.views.diagram.picture import LegendKey, Lines, Marks, Picture, Scale, Symbol
from tieline.app.views.diagram.scene import Scene
from tieline.app.views.diagram.shapes import Shapes

Entries = tuple[LegendKey | Scale, ...]
_SOURCE, _TRANSFORMER = "Source", "Transformer"


def every_entry(picture: Picture, shapes: Shapes, theme: Theme) -> Entries:
    """What comes and goes is last, so that the rest keep their places."""
    keys = [LegendKey(_SOURCE, Symbol(picture.source_shape, theme.text))]
    if shapes.is_transformer.any():
        keys.append(LegendKey(_TRANSFORMER, Symbol("transformer", theme.text)))
    keys += [key._replace(shown=None) for key in picture.keys]
    return (*filter(None, [picture.scale, picture.line_scale]), *keys)


def entries_in_view(picture: Picture, scene: Scene, theme: Theme) -> Entries:
    shapes, entries = scene.shapes, every_entry(picture, scene.shapes, theme)
    said = {key.text: key.shown for key in picture.keys}
    said[_SOURCE] = bool(scene.in_sight("bus")[shapes.network.sources.bus].any())
    said[_TRANSFORMER] = bool((scene.transformers_drawn & scene.in_sight("line")).any())
    found = (
        _scale_in_view(entry, picture, scene)
        if isinstance(entry, Scale)
        else _key_in_view(entry, said[entry.text], picture, scene)
        for entry in entries
    )
    return tuple(entry for entry in found if entry is not None)


def _scale_in_view(scale: Scale, picture: Picture, scene: Scene) -> Scale | None:
    colours_lines = any(layer.stroke.colour in scale.colours for layer in picture.lines)
    return scale if colours_lines or scene.shows_buses else None


def _key_in_view(
    key: LegendKey, is_shown: bool | None, picture: Picture, scene: Scene
) -> LegendKey | None:
    if is_shown is not None:
        return key if is_shown else None
    layers: list[Marks | Lines] = [
        *(each for each in picture.marks if key.text == each.key or key.sample == each.symbol),
        *(each for each in picture.lines if key.text == each.key or key.sample == each.stroke),
    ]
    for layer in layers:
        if isinstance(layer, Lines):
            if (layer.branches & scene.branch_in_sight).any():
                return key._replace(sample=layer.stroke) if isinstance(key.sample, Symbol) else key
            continue
        is_drawn = scene.shows_buses or layer.symbol.shape != "cross"
        if is_drawn and (layer.where & scene.in_sight(layer.kind)).any():
            return key._replace(sample=layer.symbol)
    return None if layers else key
