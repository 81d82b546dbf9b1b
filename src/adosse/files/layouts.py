"""The columns of each table."""

import math

from adosse.files.tables.columns import SEXES, YES_OR_NO, Column, words

OLDEST_AGE = 130
LONGEST_BOND = 100


def _rate(
    name: str, aliases: str, minimum: float, maximum: float, bare: float, required: bool = True
) -> Column:
    return Column(name, "rate", aliases, required, minimum, maximum, largest_bare=bare)


_ID = Column("id", "text", "identifiant num_mp asset_id isin code", required=False)
_AGE = Column("age", "years", "x", maximum=OLDEST_AGE)
_SEX = Column("sex", "choice", "sexe gender genre", required=False, words=SEXES)
_SENIORITY = Column("seniority", "years", "anciennete anc", maximum=OLDEST_AGE)
_BOOK_VALUE_NAMES = "valeur_comptable valeur_nette_comptable vnc vc val_nc"
_MARKET_VALUE_NAMES = "valeur_de_marche valeur_marche vm val_marche"
_LIFE: dict[str, float | str] = dict.fromkeys(("life", "viager", "viagere", "avie", "lifetime"), math.inf)

CURVE = (
    Column("maturity", "years", "maturite term terme tenor echeance", positive=True, maximum=200),
    _rate("rate", "taux spot spot_rate zero_rate taux_zc zc taux_spot taux_zero_coupon", -0.1, 1, 0.2, False),
    _rate("swap_rate", "swap par_rate taux_swap taux_de_swap", -0.1, 1, 0.2, False),
)

BONDS = (
    _ID,
    Column(
        "maturity",
        "years",
        "maturite maturite_residuelle mat_res",
        minimum=1,
        maximum=LONGEST_BOND,
        whole=True,
    ),
    Column("nominal", "amount", "notional valeur_nominale", positive=True),
    Column("book_value", "amount", _BOOK_VALUE_NAMES, positive=True),
    _rate("coupon_rate", "coupon taux_coupon taux_de_coupon tx_coupon", 0, 1, 0.2),
    Column("market_value", "amount", _MARKET_VALUE_NAMES, required=False, positive=True),
    Column(
        "issuer_type",
        "choice",
        "type_emetteur type_d_emetteur",
        required=False,
        words=words(
            eea_government="etat_eee souverain_eee",
            other_government="etat_hors_eee souverain_hors_eee",
            corporate="entreprise prive corp",
            covered="securisee",
        ),
    ),
)

HOLDINGS = (
    _ID,
    Column(
        "asset_class",
        "choice",
        "classe classe_actif classe_d_actif",
        words=words(equity="equities action actions"),
    ),
    Column("book_value", "amount", _BOOK_VALUE_NAMES),
    Column("market_value", "amount", _MARKET_VALUE_NAMES),
    Column("impairment", "amount", "pdd", required=False),
    Column(
        "equity_type", "number", "type_action type_d_action", required=False, minimum=1, maximum=2, whole=True
    ),
    Column("diversified", "choice", "diversifie", required=False, words=YES_OR_NO),
)

# Terms that the study gives for all model points, and that a column of the same name overrides.
CONTRACT_TERMS = {
    column.name: column
    for column in (
        _rate("acquisition_loading", "chargement_acquisition chargement_d_acquisition", 0, 0.5, 0.1, False),
        _rate(
            "management_loading", "chargement_sur_encours chargement_gestion chgt_enc", 0, 0.2, 0.05, False
        ),
        _rate("surrender_penalty", "penalite_de_rachat penalite_rachat chgt_rach", 0, 1, 0.1, False),
        Column("penalty_years", "years", "duree_penalite", required=False, maximum=OLDEST_AGE, words=_LIFE),
        Column("premium_decay_years", "years", required=False, minimum=0.1, maximum=1000),
        _rate("opening_rate_gap", "", -0.5, 0.5, 0.1, False),
    )
}

MODEL_POINTS = (
    _ID,
    _SEX,
    _AGE,
    _SENIORITY,
    Column("policies", "number", "nombre nombre_de_contrats nb_contrats nb_contr contrats", positive=True),
    Column("reserve", "amount", "pm provision_mathematique encours"),
    _rate("guaranteed_rate", "tmg taux_garanti taux_minimum_garanti", 0, 0.5, 0.1),
    Column("guarantee_term", "years", "duree_tmg terme_tmg duree_garantie", maximum=1000, words=_LIFE),
    Column("guarantee_net", "choice", "tmg_net garantie_nette", words=YES_OR_NO),
    _rate("profit_share", "clause_de_pb clause_pb taux_pb taux_de_pb tx_pb pb", 0, 1, 1),
    Column("base_premium", "amount", "prime_de_base prime_base", required=False),
    *CONTRACT_TERMS.values(),
)

LAPSE_RATE = _rate("rate", "lapse_rate taux taux_de_rachat taux_rachat rachat qx_rach_tot", 0, 1, 1)
STRUCTURAL_LAPSES = (_SENIORITY, LAPSE_RATE)

MORTALITY = (
    Column("age", "years", "x", maximum=OLDEST_AGE, whole=True),
    _SEX,
    Column(
        "generation",
        "number",
        "gen birth_year annee_de_naissance annee_naissance",
        False,
        1800,
        2200,
        whole=True,
    ),
    Column("survivors", "number", "lx survivants", required=False),
    _rate("death_rate", "qx q taux_de_mortalite taux_de_deces", 0, 1, 1, False),
    # These two, like a generation's column, hold survivors or death rates.
    Column("male", "number", "h m homme hommes men th lx_h lx_m qx_h qx_m", required=False),
    Column("female", "number", "f femme femmes women tf lx_f qx_f", required=False),
)
GENERATION = Column("generation", "number", required=False)
