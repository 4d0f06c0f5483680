"""The names that ecologists give to columns and sheets, in English, German, French, Spanish and Portuguese."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from app.sheets.roles import Kind, Role

DAYS_OF_THE_YEAR = ("doy", "dayyear", "yday", "julianday", "juliandate", "julian", "jday", "ordinalday", "diajuliano")
# Names are written without spaces or accents. Where several columns could fill a role, the earliest name wins.
# Those after a bar are weak: too common as ordinary words to mark a row as the headings.
_NAMES = {
    Role.SESSION: "session sess sitzung fangperiode fangsession fangaktion sesion sessao period periode periodo trip "
    "campaign kampagne campagne campana campanha census censo visit visite visita bout survey durchgang muestreo "
    "amostragem primaryperiod primarysession primaryoccasion | round runde expedition event week woche semaine semana",
    Role.SEASON: "season saison jahreszeit temporada epoca estacaodoano estaciondelano",
    Role.DATE: "date datum fecha fangdatum eventdate collectdate datetime startdate datestart timestamp firstnight "
    "dateset | data start dt",
    Role.YEAR: "year yr yyyy jahr annee ano anio | yy an",
    Role.MONTH: "month mo monat mois mes | mon mth",
    Role.DAY: f"day dy jour dia {' '.join(DAYS_OF_THE_YEAR)} | dd",
    Role.NIGHT: "night nacht nuit noche noite occasion secondaryoccasion secondarysession | check kontrolle",
    Role.NIGHTS: "nights nachte naechte nuits noches noites days tage jours dias nightsset",
    Role.SITE: "site standort sitio lugar locality localite localidad localidade lieu ort fundort sito | location "
    "local verbatimlocality area gebiet untersuchungsgebiet village place "
    "block bloc bloque bloco island fragment patch farm loc",
    Role.PLOT: "grid plot flache flaeche probeflache fangflache parcelle placette parcela grille grilla grade "
    "cuadricula enclosure gehege enclos subplot transect transekt transecto trapline web | line linie ligne linea "
    "linha quadrat replicate rep",
    Role.STATION: "station stn trapstation stake trap falle fallenstandort fangplatz piege trampa armadilha estacion "
    "estacao trappola traplocation trapcoordinate trapposition trapsite tray detector | "
    "sta st point punkt punto ponto position peg",
    Role.SPECIES: "speciescode speciesid species spp sp spec art tierart espece especie especies taxon scientificname "
    "latinname sciname commonname vernacularname artname nombrecientifico nomecientifico consumer predator "
    "consommateur consumidor depredador predador predateur rauber speciessex | code newcode catch animal fang",
    Role.COUNT: "count counts individualcount individuals captures anzahl individuen fange effectif nombre cantidad "
    "quantidade individus individuos capturas caught captured animals quantity qty conteo contagem frequency "
    "organismquantity | "
    "freq number n num numero no nb ind inds items percent percentage pct prozent proportion share total",
    Role.DENSITY: "density dichte densite densidad densidade | mna mnka",
    Role.TAG: "tag eartag pittag pit tagid animalid individualid individual indiv mark marke ohrmarke markierung "
    "transponder chip microchip rfid marque bague boucle marca arete brinco anilha toeclip individu individuo "
    "individuum righttag rtag organismid toe ring band | id",
    Role.RECAPTURE: "recapture recap recaptured retrap wiederfang recaptura newrecap newrecapture neworrecap "
    "neworrecapture capturetype capturestatus | new neu nouveau nuevo novo rc fate",
    Role.STATUS: "trapstatus trapstate trapcondition fallenstatus fallenzustand | status state outcome result "
    "zustand etat estado",
    Role.HABITAT: "habitat hab habitattype habitattyp lebensraum biotop biotope milieu ambiente typehabitat "
    "tipohabitat vegetationtype vegtype macrohabitat landuse landcover covertype nlcdclass | microhabitat "
    "vegetation veg vegetacion vegetacao",
    Role.TREATMENT: "treatment trt treat behandlung traitement tratamiento tratamento manipulation plottype",
    Role.PAIR: "pair paar paire pareja plotpair sitepair | par",
    Role.TRAP_NIGHTS: "trapnights trapnight fallennachte fallennaechte fangnachte nuitspieges nuitspiege piegesnuits "
    "trampasnoche nochestrampa trampasnoches armadilhasnoite armadilhasnoites trapdays effort aufwand fangaufwand "
    "esfuerzo esforco tottraps totaltrapnights | tn",
    Role.TRAPS: "traps trapsset totaltraps fallen pieges trampas armadilhas fallenzahl",
    Role.SPRUNG: "sprung sprungtraps trapssprung",
    Role.TRAPPED: "sampled trapped",
    Role.X: "easting utme utmx xcoord xcoordinate rechtswert longitude decimallongitude | x east lon long lng",
    Role.Y: "northing utmn utmy ycoord ycoordinate hochwert latitude decimallatitude | y north lat",
    Role.SET: "experimentalset | set experiment series serie",
    Role.TEST: "test trial versuch essai prueba ensayo teste",
    Role.SCORE: "score trackscore tracks trackcover trackcoverage activity totalactivity activitydensity agan "
    "aktivitat spuren activite traces actividad huellas atividade pegadas puntuacion",
    Role.RESOURCE: "resource prey preytype preyspecies preyitem preytaxon preycategory food fooditem foodtype "
    "foodcategory dietitem ressource beute beutetier nahrung proie aliment recurso presa alimento | item category",
    Role.MASS: "mass biomass weight preymass itemmass meanmass meanweight masse biomasse gewicht poids masa biomasa "
    "massa peso wgt bodymass | wt grams volume",
    Role.POPULATION: "population populationsize bestand poblacion populacao | pop",
    Role.INTAKE: "intake dailyintake foodintake consumption dailyconsumption ration nahrungsbedarf consommation "
    "consumo ingesta",
    Role.ABUNDANCE: "abundance availability abundanz haufigkeit abondance abundancia disponibilidad available",
}
# Only the chief roles, in Italian, Dutch, the Nordic languages, Polish, Czech and Russian.
_FURTHER_NAMES = {
    Role.DATE: "dato paivamaara дата",
    Role.YEAR: "anno jaar vuosi rok год",
    Role.SITE: "localita locatie lokalitet lokalita stanowisko участок площадка",
    Role.STATION: "ловушка",
    Role.SPECIES: "specie soort laji gatunek druh вид",
    Role.COUNT: "aantal antall antal liczba pocet количество",
    Role.HABITAT: "siedlisko биотоп",
}
_SHEET_NAMES = {
    Kind.EFFORT: "effort aufwand fangaufwand esfuerzo esforco trapnights",
    Kind.STATIONS: "stations station sites plots grids habitats habitat vegetation microhabitat standorte flachen "
    "stationen estaciones estacoes sitios parcelas parcelles treatments coordinates",
    Kind.TRACKS: "tracks track tracking spuren traces huellas pegadas activity",
    Kind.DIET: "diet diets nahrung regime dieta prey food pellets scats",
    Kind.CONSUMERS: "consumers predators consumidores consommateurs konsumenten",
    Kind.RESOURCES: "resources ressourcen ressources recursos availability",
    Kind.CAPTURES: "captures capture catches catch counts fange capturas densities density",
    Kind.IGNORE: "readme instructions notes metadata legend dictionary codebook about info methods hinweise "
    "lisezmoi leame",
}
_AFTERWORDS = {"id", "code", "name", "label", "no", "nr", "num", "number", "nummer", "numero", "collected", "ref"}
_FOREWORDS = {"trapping", "trap", "capture", "sampling", "sample", "survey", "study", "collection", "census"}
_FOREWORDS |= {"code", "codigo", "nom", "nombre", "nome", "name", "id", "gefangene", "rodent", "mammal"}
_NUMBER_WORDS = {"n", "no", "nr", "nb", "num", "number", "numero", "nombre", "anzahl"}
_LINKS = {"of", "de", "del", "du", "des", "do", "da", "der", "la", "d", "l", "the", "por"}
_AFTERTHOUGHTS = {"capture", "captura", "piegeage", "muestreo", "coleta", "colecta", "trapped", "caught", "captured"}
_AFTERTHOUGHTS |= {"capturada", "capturado", "capturadas", "capturados", "capturee", "capturees", "gefangen"}
_AFTERTHOUGHTS |= {"identified", "observed", "recorded", "found"}


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


@dataclass(frozen=True)
class RoleMatch:
    role: Role
    rank: int
    strong: bool = True
    fixed: bool = False
    """Decisions rest on the column's having this role."""


def _index() -> dict[str, RoleMatch]:
    found: dict[str, RoleMatch] = {}
    for role, names in _NAMES.items():
        strong, _, weak = (part.split() for part in names.partition("|"))
        strong += _FURTHER_NAMES.get(role, "").split()
        found |= {name: RoleMatch(role, rank, rank < len(strong)) for rank, name in enumerate(strong + weak)}
    return found


_BY_NAME = _index()


def names_blocks(heading: str) -> bool:
    return not {"block", "bloc", "bloque", "bloco"}.isdisjoint(words(heading))


def amount_named(heading: str) -> str:
    """What a column of amounts that need not be whole is called in sentences."""
    known = ("cover", "biomass", "energy", "yield", "mass", "weight", "volume", "activity")
    return next((word for word in words(heading) if word in known), "density")


def without_decimal_zero(text: str) -> str:
    """Programs write 1 as 1.0 in a column that has gaps."""
    return re.sub(r"^(-?\d+)[.,]00?$", r"\1", text) if text.endswith("0") else text


@lru_cache(maxsize=20_000)
def words(text: str) -> tuple[str, ...]:
    """The words and numbers of a text, in lower case and without accents."""
    text = without_decimal_zero(text)
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.replace("º", "")) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain).casefold()))


def normalised(text: str) -> str:
    return "".join(words(text))


@lru_cache(maxsize=20_000)
def match_heading(heading: str) -> RoleMatch | None:
    """The role that a heading usually means."""
    if heading.strip() in ("#", "%"):
        return _BY_NAME["n" if "#" in heading else "percent"]
    parts = [word for word in words(re.sub(r"\(.*?\)|\[.*?\]", "", heading) or heading) if word not in _LINKS]
    if parts[-1:] in (["g"], ["m"], ["kg"]) and len(parts) > 1:
        parts.pop()
    return _lookup(parts) or _compound("".join(parts))


def role_named(heading: str) -> Role | None:
    return name.role if (name := match_heading(heading)) else None


def _lookup(parts: list[str]) -> RoleMatch | None:
    if (whole := _BY_NAME.get("".join(parts))) or len(parts) < 2:
        return whole
    if parts[0] == "fallen" and parts[1] in _AFTERWORDS:  # German joins words with an n: this is one trap's number
        return _BY_NAME["falle"]
    if (parts[-1] in _AFTERWORDS or parts[-1] in _AFTERTHOUGHTS) and (name := _lookup(parts[:-1])):
        is_richness = name.role is Role.SPECIES and parts[-1] in _NUMBER_WORDS
        return None if is_richness else name
    if (parts[0] in _FOREWORDS or parts[0] in _NUMBER_WORDS) and (name := _lookup(parts[1:])):
        is_richness = name.role is Role.SPECIES and parts[0] in _NUMBER_WORDS and parts[0] != "nombre"
        return None if is_richness or not name.strong else name
    return None


def _compound(word: str) -> RoleMatch | None:
    """Names written as one word, such as plotid or Fallennummer."""
    stem = re.fullmatch(r"(.{3,}?)n?(?:id|code|name|no|nr|num|number|nummer|kurzel)", word)
    name = stem and (_BY_NAME.get(stem[1]) or _BY_NAME.get(stem[1] + "n"))
    return name if name and name.strong else None


def kind_named(name: str) -> Kind | None:
    """The kind of table that the name of a sheet or file suggests."""
    parts = words(name)
    if any(part.isdigit() and len(part) < 4 for part in parts):
        return None
    found = [kind for kind, names in _SHEET_NAMES.items() if {*parts, "".join(parts)} & set(names.split())]
    return Kind.CAPTURES if Kind.CAPTURES in found and found[0] is not Kind.EFFORT else next(iter(found), None)
