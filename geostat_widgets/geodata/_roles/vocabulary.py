"""What a column's name and unit hint at. The values have the last word, in `judging`."""

import re
import unicodedata
from functools import lru_cache

from .._reading import folded, without_unit

_THING = (
    "(?:station|stn|site|sample|hole|well|plot|point|profile|record|rec|row|line|tract|block|"
    "county|state|district|ward|zone|area|region|cell|mesh|grid|poly|parcel|case|patient|event|"
    "serial|probe|messstelle|estacion|muestra|sitio|pozo|echantillon|sondage|puits)"
)
_NO_ID = r"(?:s|m|\w*(?:(?<!st)a|ac|flu|sol|val|qu|lip|rap|rb|(?<!p)ar|hum|cov|hybr|ph|[^e]o))id"
_AREA_UNIT = "(?:(?:sq ?)?(?:k?m|mi|ft|miles?)(?: 2)?|ha|acres?|hectares?|qkm)"

# A hint is a run of alternatives, each of which must match whole words. Numbers are words of their
# own, accents are gone, and `\w*` allows for run-together words and for ten-letter truncations.
# Those that name no role:
#   code, id, numbering, serial   ever weaker signs of an identifier
#   aside                         a date, but not that of the observation
#   signed                        may be negative, whatever the data show
#   value, plain                  the variable itself; a name that says nothing of what it holds
#   setting                       tells where or how well something else was measured
#   depth, height                 tell samples at one place apart
#   trials, everyone              a count that cases are part of; the whole of a population
#   e                             the bare letter for expected cases
_WORDS = {
    "code": r"""\w*fips\w*|geoid\w*|(?:zip|zcta|plz|\w*code)(?: \d+)?$|^code|codes|codigo|codgeo|
        ^cod (?!m|cr)\w+|(?:state|county|place|cousub|tract|blkgrp|block)(?:fp|ns|ce)|^(?:tract|key|
        mesh|ags|ars)$|insee|^iso(?: [an])?(?: \d)?$|^nuts(?: \d)?$|\w*schlussel|\w*kennz\w*|cve\w*|
        gisjoin|^(?:pref|city) ?cd""",
    "id": rf"""id(?: \d+)?$|^id|[fgopu]id(?: \d+)?$|objectid|uuid|idnum|ident\w*|^unnamed|^(?:index|
        row|rownames?|level 0)$|{_THING} ?(?:id|key|nr|no|num|numb\w*)(?: \d+)?$""",
    "numbering": rf"""(?<!^)(?:no|nr|num|number|key|rank)$|\w*nummer|^{_THING}$|^(?:numero|st)$|
        (?!{_NO_ID}\b)\w+id(?: \d+)?$""",
    "serial": r"^(?:no|nr|num|number|seq|obs|rank|sid|cat|name|x|(?:column|field|x) 1)$",
    "name": r"""\w*name\w*|nom|nombre|libelle|bezeichnung|^(?:gen|label|title)$|^(?:town|city|
        county|municipality|municipio|commune|gemeinde|place|station|site)$""",
    "date": r"""(?!candi|man|vali)\w*date|datum|fecha|datetime|timestamp|^(?:time|zeit|period|
        periode|season|month|day|week|hour|minute|doy|monat|tag|mois|jour|mes|dia|quarter)$""",
    "year": r"year\w*|yr\w*|\w*jahr|annee|ano|anio|built",
    "week": r"""^(?:(?:iso|epi|cal\w*) ?)?(?:week|wk)(?: (?:no|num\w*))?$|
        ^(?:kw|woche|semaine|semana)$""",
    "month": r"^(?:month|monat|mois|mes)$",
    "aside": r"built|birth\w*|dob|baujahr|updated?|modified|edit\w*|install\w*|end|closed|due",
    "bearing": r"""direction|dir|wdir|wd|winddir\w*|bearing|azimuth?|azi|aspect|heading|strike|
        \w*richtung|direccion|rumbo|orientation|orientacion""",
    "size": rf"""^(?:(?:shape|st|geom|land|water|total|tot|gis|census) ?)*(?:st ?)?(?:area|are|
        perimet\w*|perim|\w*flache|\w*flaeche|umfang|superfici\w*|surface|menseki)(?: ?(?:in |land |
        total )?{_AREA_UNIT})?(?: \d+)?$|^shape (?:st ?)?(?:le|ar)\w*(?: \d+)?$|^a(?:land|
        water)\w*(?: \w+)?$|^(?:sq ?(?:km|mi|miles)|km 2|qkm|hectares?|acres)$|
        ^area [a-z]{{1,2}}$""",
    "length": rf"^(?:leng|length|len|lange|longueur)(?: {_AREA_UNIT})?$",
    "class": r"""(?:\w*class\w*|\w*type|typ|category|cat|group|zone|region|facies|land ?use|lulc|
        land ?cover|lith\w*|status|flag|sex|gender|race|^soil|cluster|\w*klasse|
        kategorie)(?: \d+)?$|^(?:type|class|tipo|clase|classe)""",
    "percent": r"\w*pct\w*|perc|percent\w*|pc|\w*prozent\w*|pourcent\w*|porcent\w*|humidity|rh",
    "share": r"share|prop|proportion|frac|fraction|\w*anteil\w*|prob|probability|prevalence",
    "rate": r"""rates?|rt|ratio|(?:per|pro|par|por) \w+|pcgdp|gdppc|\w*dens|densi\w*|smr|sir|rr|
        risk(?<!at risk)|\w*quote|\w*dichte|taux|tasa|\w*percap\w*|capita|\w*(?:death|birth|crime|
        mort|pop)rate""",
    "average": r"""mean|avg|ave|average|med|median\w*|\w*mittel\w*|durchschn\w*|moyen\w*|media|
        promedio|\w*index|idx|indice|score|expectanc\w*|life ?exp\w*|lebenserw\w*|esperan\w*""",
    "signed": r"""temp|temper\w*|t(?:min|max|avg|mean)|anom\w*|resid|residuals?|log|ln|\w*chg|
        change|growth|diff|difference|elev\w*|alt|altitud\w*|hohe|hoehe|^(?:head|level)$|
        water level""",
    "money": r"""\w*income|\w*einkommen|revenus?|ingresos?|renta?|miete|wages?|salary|\w*price|
        \w*preis|prix|precio""",
    "measured": r"""values?|(?:age|alter|edad)(?! \d| under| over)|weight|depth|tiefe|height|
        thickness|dist|distance|speed|pressure|rain\w*|precip\w*|conc\w*|grade|porosity|yield|ph|pm|
        ozone|no [23]|so 2|zinc|lead|copper|nickel|cadmium|arsenic|nitrate|gold|^(?:zn|pb|cu|ni|cd|
        as|au|cr|z|v)$""",
    "value": r"^(?:values?|wert|messwert|valeur|valor)$",
    "plain": r"^(?:values?|wert|valeur|valor|v|z)$",
    "setting": r"""elev\w*|alt|altitud\w*|hohe|hoehe|depth|tiefe|profond\w*|profund\w*|dist|
        distance|^(?:from|to|rl|dip|z ?(?:collar|coord\w*|loc\w*))$|error|err|std|sd|se|moe|
        uncertainty|accuracy|precision""",
    "age": r"^(?:age|alter|edad)$",
    "z": r"^z$",
    "depth": r"""\w*depth\w*|\w*tiefe|profond\w*|profund\w*|horizont?|^(?:from|top|layer|dep)$|
        ^(?:from|top) (?:c?m|ft)$""",
    "height": r"elev\w*|alt|altitud\w*|height|hohe|hoehe|^(?:rl|z ?(?:coord\w*|loc\w*))$",
    "cases": r"""cases?|deaths?|sids?|obs|observed|ob|events?|incid\w*|\w*falle|\w*faelle|casos|cas|
        casi|deces|muertes|defunciones|fallecidos|tote|gestorbene|beobachtet\w*|patients|admissions|
        killed|fatalities|crimes?|accidents|homicides?|observes|observados|^[oy]$|
        infected|infections|positives?|(?:no?|num) (?:inf|pos)""",
    "sure cases": r"cases|deaths|faelle|falle|casos|deces",
    "case": r"^case$",
    "controls": r"^(?:(?:n|no|num) )?(?:controls|kontrollen|controles|temoins|non ?cases)$",
    "trials": r"^(?:n|total|trials)$|tested|exam|examined",
    "count": r"""counts?|cnt|^(?:n|no|num|number|nb|nombre|numero) \w+|^n$|anzahl|total|tot|sum|
        households?|haushalte|menages|hogares|viviendas|setai|dwellings|units|votes|jobs|men|women|
        males?|females?""",
    "population": r"""(?:tot|total)?pop(?!lar|py|ular)\w*|\w*pop|bir|births|birth$|people|persons?|
        pers|personen|personnes|personas|inhab\w*|residents?|at risk|einw\w*|ewz|ew \d+|bevo\w*|
        pobla\w*|pob|pobtot|habitant\w*|jinko|geburten|naissances|nacimientos|pyears|pyrs""",
    "everyone": r"^(?:tot\w* ?)?(?:pop|populati\w*|people)(?: tot\w*)?$|total|gesamt|insgesamt",
    "expected": r"expect(?!anc)\w*|erwart\w*|attendus?|esperad[oa]s",
    "perhaps expected": r"exp|^(?:e|eb|ex|ei)(?: \d+)*$|^e (?:cases|deaths)",
    "e": r"^e(?:xp)?(?: \d+)*$",
    "weights": r"""^(?:n|counts?|cnt|cases|deaths|events|weights?|anzahl|falle|faelle|casos|cas|
        deces)$""",
}
# Japanese sets no spaces between words, so these match anywhere.
_JAPANESE = {
    "code": "コード$|番号$",
    "id": "^(?:連番|通番|項番)$",
    "name": "名$|名称|^市区?町村$",
    "date": "日付|日時|年月|時刻|[測査取生]日$|^[月日時]$",
    "year": "(?<!平)年度?$|西暦",
    "week": "^週(?:番号)?$",
    "month": "^月$",
    "bearing": "風向|方位|方向|走向",
    "size": "^総?面積|周長|周囲長",
    "class": "区分|種別|分類|種類|性別",
    "percent": "パーセント|百分率|湿度",
    "share": "割合|構成比",
    "rate": "率|密度|比$|当た?り|あたり|万対|千対",
    "average": "平均|中央値|指数|寿命|余命",
    "signed": "気温|水温|温度|標高|水位|増減",
    "money": "所得|年収|価格|地価|家賃",
    "measured": "濃度|雨量|降水|線量|深度|年齢$",
    "value": "^(?:値|測定値)$",
    "plain": "^値$",
    "setting": "標高|深度|誤差",
    "depth": "深度|水深|深さ|層位",
    "height": "標高|高度",
    "age": "^年齢$",
    "cases": "患者|死亡|死者|件数|観測|症例|感染者|罹患|発生数",
    "sure cases": "患者|死亡|死者|症例",
    "controls": "^対照",
    "count": "数$|世帯",
    "population": "人口|出生",
    "everyone": "^総?人口$|総数",
    "expected": "期待(?!.*命)",
    "weights": "^(?:件数|人数|患者数|死亡数|死者数)$",
}
_UNITS = {
    "percent": r"percent|pct",
    "rate": r"‰|\bper\b|/ ?(?:1[0 ,]|k?m[2²]|ha)|万|千対",
    "count": r"^(?:人|件|戸|世帯|persons?|people|n|no\.?|number|count|cases)$",
    "measured": r"^(?:[mµμnk]?g ?/.*|pp[mbt]|[mck]?m|ft|°.?|℃|deg\w*|.*[$€£¥円]|eur|usd|years)$",
}


def _compiled(hint: str) -> re.Pattern[str]:
    words = re.sub(r"\n *", "", _WORDS[hint])
    return re.compile("|".join(filter(None, [rf"\b(?:{words})\b", _JAPANESE.get(hint)])))


_HINTS = {hint: _compiled(hint) for hint in _WORDS}


@lru_cache(maxsize=8192)
def hints_in(name: str, unit: str = "") -> frozenset[str]:
    """Give everything that a name and its unit may stand for.

    >>> sorted(hints_in("Bevölkerung2020")), sorted(hints_in("owners", "%"))
    (['population'], ['%', 'percent'])
    """
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", folded(without_unit(name))))
    text = re.sub(r"(?<=[^\d ])(?=\d)|(?<=\d)(?=[^\d ])", " ", unicodedata.normalize("NFC", text))
    hints = {hint for hint, pattern in _HINTS.items() if pattern.search(text)}
    hints |= {hint for hint, pattern in _UNITS.items() if re.search(pattern, unit.casefold())}
    return frozenset(hints | {"percent", "%"} if re.search("[%％]", name + unit) else hints)
