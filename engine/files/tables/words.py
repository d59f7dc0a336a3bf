"""What the words of a heading say about its column, in the languages that such files come in."""

import re
import unicodedata
from collections.abc import Iterable


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.casefold().split())


BUS = _vocabulary(
    "bus busbar buses node nodes knoten sammelschiene noeud nœud nodo nudo barra nó knoop węzeł "
    "узел шина 节点 母线"
)
NUMBER = _vocabulary("id no nr num number name code ref nummer numero número idx index")
SERIES = BUS | _vocabulary(
    "id name meter customer consumer site station substation feeder asset element device zone "
    "location tag point channel series variable quantity mpan nmi zähler zählpunkt kunde compteur"
)
"""These head a column that tells which series a row belongs to."""
LOAD = _vocabulary(
    "load loads demand consumption usage last verbrauch bezug lastgang charge consommation carga "
    "demanda consumo carico belasting verbruik нагрузка потребление 负荷 需要"
)
POWER = LOAD | _vocabulary(
    "p pd pload power active real energy leistung wirkleistung energie puissance potencia activa "
    "potenza attiva vermogen мощность активная 有功"
)
REACTIVE = _vocabulary(
    "q qd qload reactive blindleistung réactive reactiva reativa reattiva реактивная 无功"
)
MULTIPLIER = _vocabulary(
    "multiplier multipliers mult factor factors scale scaling shape normalised normalized relative "
    "share ratio coefficient faktor facteur coeficiente fattore коэффициент"
)
GENERATION = _vocabulary(
    "pv solar wind generation generated gen production erzeugung einspeisung generación"
)
OTHER_QUANTITY = _vocabulary(
    "temperature temp temperatur température temperatura temperatuur температура 温度 気温 "
    "humidity feuchte luftfeuchte humidité humedad rh dew dewpoint bulb pressure irradiance ghi "
    "dni dhi cloud rain precipitation speed windspeed price preis prix precio prezzo цена cost "
    "tariff lmp voltage vm spannung tension tensión напряжение frequency freq "
    "frequenz pf cos cosphi status quality flag dst"
)
MEASURED = _vocabulary(
    "actual actuals measured metered observed value values forecast ist wert net"
)
UNIT = _vocabulary("unit units uom einheit unité unidad unità eenheid единица 单位")

_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[^\W\d_]+|\d+")
_POWER_FACTOR = re.compile(r"power.?factor|leistungsfaktor", re.IGNORECASE)


def words_of(heading: str) -> list[str]:
    """`activePower_node2` gives `active`, `power`, `node` and `2`."""
    text = _POWER_FACTOR.sub("pf", unicodedata.normalize("NFKC", heading[:300]))
    return _WORD.findall(_CAMEL.sub(" ", text).casefold())


def says(heading: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words_of(heading))


def only_says(heading: str, vocabulary: frozenset[str]) -> bool:
    """Whether the heading is one of these words, and at most `id` or `no` besides."""
    words = set(words_of(heading))
    return not vocabulary.isdisjoint(words) and words <= vocabulary | NUMBER


def mentioned(heading: str, labels: Iterable[str], common: frozenset[str]) -> str | None:
    """The first label whose words stand in the heading. Numbers and `common` words tell nothing."""
    said = f" {' '.join(words_of(heading))} "
    for label in labels:
        own = words_of(label)
        if f" {' '.join(own)} " in said and any(w not in common and w.isalpha() for w in own):
            return label
    return None
