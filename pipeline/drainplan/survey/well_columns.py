"""The columns of the well table and the auger-hole table, and the headers that people give them."""

from drainplan.survey.tables import Column


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


GROUND_NAMES = _names(
    "ground ground_level ground_elevation elevation elev altitude alt z cota cota_terreno cota_tn terreno elevacion "
    "elevacion_terreno altitud nivel_terreno cota_terreno_natural terreno_natural ground_elev"
)
_WELL_NAMES = _names(
    "well_id well_name well_no name id piezometer hole pozo pozo_no no_pozo n_pozo num_pozo id_pozo nombre piezometro "
    "freatimetro punto point pozo_observacion observation_well"
)
_WATER_NAMES = _names(
    "water_dept depth_water water_table_depth depth_water_table dtw wtd pnf pmf prof_nf prof_agua profundidad_agua "
    "prof_nivel_freatico profundidad_nivel_freatico profundidad_manto_freatico prof_freatica profundidad_freatica"
)
_HOLE_NAMES = _names(
    "hole_dept well_depth total_depth prof_pozo profundidad_pozo prof_total profundidad_total prof_hoyo"
)
_BARRIER_NAMES = _names(
    "barrier barrier_de depth_barrier barrera prof_barrera profundidad_barrera hidroapoyo capa_impermeable"
)
_CASING_NAMES = _names(
    "casing stick_up casing_stickup reference_height brocal altura_brocal altura_tubo altura_referencia"
)
CASING_HEIGHT_RANGE_M = _LOWEST_CASING_M, _HIGHEST_CASING_M = -1.0, 3.0
_DRY = ("dry", "seco", "seca", "sin agua", "no water", "pozo seco")
_CASING_LEVEL_NAMES = _names(
    "top_casing toc toc_elevation casing_elevation cota_brocal elevacion_brocal cota_tubo cota_boca cota_boca_pozo"
)
_K_NAMES = _names(
    "k ks ksat conductivity hydraulic_conductivity conductividad conductividad_hidraulica cond_hidraulica permeabilidad"
)
_EC_NAMES = _names("ce conductivity electrical_conductivity conductividad conductividad_electrica salinity salinidad")

WELL = Column("well", "text", _WELL_NAMES, complete=True)
WELL_COLUMNS = (
    WELL,
    Column("date", "date", ("fecha", "fecha_lectura", "reading_date"), required=False),
    Column("ground_m", aliases=GROUND_NAMES, required=False, minimum=-500, maximum=9000),
    Column("water_depth_m", aliases=_WATER_NAMES, required=False, words=_DRY),
    Column("depth_from_casing_m", aliases=("lectura_desde_brocal", "prof_desde_brocal"), required=False, words=_DRY),
    Column(
        "water_level_m",
        aliases=("water_elevation", "cota_agua", "cota_nf", "cota_freatica"),
        required=False,
        words=_DRY,
    ),
    Column(
        "casing_height_m", aliases=_CASING_NAMES, required=False, minimum=_LOWEST_CASING_M, maximum=_HIGHEST_CASING_M
    ),
    Column("casing_level_m", aliases=_CASING_LEVEL_NAMES, required=False, minimum=-500, maximum=9000),
    Column("hole_depth_m", aliases=_HOLE_NAMES, required=False, minimum=0.1, maximum=100),
    Column("k_m_day", aliases=_K_NAMES, required=False, minimum=1e-6, maximum=500),
    Column("barrier_depth_m", aliases=_BARRIER_NAMES, required=False, minimum=0.1, maximum=100),
    Column("ec_ds_m", aliases=_EC_NAMES, required=False, minimum=0, maximum=250),
)
AUGER_COLUMNS = (
    Column("well", "text", _WELL_NAMES),
    Column("test", "text", ("prueba", "ensayo", "repeticion", "run"), required=False),
    Column("radius_cm", aliases=("radio", "hole_radius", "radio_pozo"), required=False, minimum=1, maximum=50),
    Column(
        "diameter_cm", aliases=("diametro", "hole_diameter", "diametro_pozo"), required=False, minimum=2, maximum=100
    ),
    Column("hole_depth_cm", aliases=_HOLE_NAMES, minimum=20, maximum=1500),
    Column("water_depth_cm", aliases=_WATER_NAMES, minimum=0, maximum=1500),
    Column("barrier_depth_cm", aliases=_BARRIER_NAMES, required=False, minimum=20, maximum=10_000),
    Column("casing_height_cm", aliases=_CASING_NAMES, required=False, minimum=0, maximum=300),
    Column("time_s", aliases=("t", "tiempo", "elapsed", "elapsed_time", "tiempo_acumulado"), required=False, minimum=0),
    Column(
        "interval_s",
        aliases=("dt", "δt", "delta_t", "time_interval", "intervalo", "intervalo_tiempo"),
        required=False,
        minimum=0,
    ),
    Column("reading_cm", aliases=("lectura",), minimum=0, maximum=1500),
)
