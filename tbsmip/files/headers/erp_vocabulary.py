"""Headers that are only guessed at: what exports and home-made tables often call the columns.

A column that is found by one is read, and the user is told so. In each list the best comes first. A header may add a
word such as "No." or "Std" to these, and a unit.
"""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_CODE = "code no number nr key internal_reference default_code description text"

# By the key of the column. "own_name" is the column of names in a list of parts or stations.
HEADERS = {
    "part": "matnr product_tmpl product_template product_variant finished_good production_item artikel teil",
    "station": "arbpl arbeitsplatz wc work_ctr wrk_ctr machine_center machine_centre workstation_type machine_group "
    "resource_group equipment cell department dept",
    "own_name": _CODE,
    "machines": "no_of_machines num_machines machine_qty machine_quantity qty_of_machines parallel_machines servers "
    "no_of_workstations number_of_individual_capacities no_of_indiv_cap individual_capacities aznor job_capacity "
    "production_capacity anzahl_maschinen",
    "time": "duration_per duration_per_unit time_per_unit piece_time run_rate "
    "machine_time machining_time op_time oper_time proc_time running_time manual_duration time_cycle_manual "
    "default_duration time_cycle duration operation_duration run processing stückzeit maschinenzeit bearbeitungszeit",
    "setup": "setup_duration time_start fixed_duration rüstzeit ruestzeit rüsten",
    "load_time": "batch_time",
    "demand": "bedarf nachfrage",
    "weight": "unit_weight weight_per_unit part_weight piece_weight gross_weight brgew net_weight ntgew gewicht",
    "max_batch": "max_load_size",
    "step": "vornr operation_sequence operation_seq op_sequence op_seq oper_seq operation_step op_step routing_step "
    "route_step process_step step_sequence step_order operation_order routing_sequence process_sequence "
    "operation_activity production_routing_operation opr_seq opr opn opac oper vorgang arbeitsgang afo activity",
    "base_quantity": "base_qty bmsch basismenge base_amount reference_quantity operation_reference_quantity ref_qty "
    "per_quantity per_qty quantity_per_cycle qty_per_cycle parts_per_cycle pieces_per_cycle pcs_per_cycle "
    "units_per_cycle process_quantity process_qty time_quantity time_base per",
    "batch_size": "batch_qty batch_quantity lot_size lot_qty lot_quantity",
    "basis": "time_basis basis_type rate_basis run_basis run_time_basis time_per",
    "routing": "bom bill_of_material bill_of_materials default_bom route plnnr task_list_group routing_group",
    "revision": "rev version routing_version routing_revision route_version bom_version production_version verid "
    "alternative alternate alt variant routing_alternative alternative_routing alternate_routing alt_routing "
    "alternate_routing_designator alternative_bom group_counter plnal plnfl aplfl production_routing_sequence "
    "plangruppenzähler routing_rev alternative_sequence",
    "status": "routing_status version_status state is_active active is_default default preferred primary",
    "deleted": "deletion_indicator deletion_flag loekz is_deleted marked_for_deletion",
    "scrap": "scrap_rate scrap_factor scrap_share reject_rate rejects ausschuss ausschussquote",
    "yield": "yield_rate yield_factor ausbeute",
    "next_step": "next next_operation next_op go_to rework_to return_to folgevorgang",
    "share": "split branch_share rework_rate rework_share allocation anteil",
    "parent": "parent_item parent_part parent_material used_in production_bom baugruppe",
    "component": "component_item component_part child_item child_part komponente",
    "quantity": "quantity_per_unit qty_per_unit quantity_per_parent qty_per_parent quantity_per_assembly "
    "qty_per_assembly component_quantity component_qty comp_qty usage menge",
    "level": "bom_level explosion_level lvl stufe ebene",
    "crew": "team labor_group labour_group operator_group",
    "workers": "number_of_workers no_of_workers operators number_of_operators no_of_operators people persons staff "
    "headcount crew_size team_size size mitarbeiter",
    "from": "from_node start_node source_node from_station origin_station von",
    "to": "to_node end_node target_node to_station destination_station dest nach",
    "distance": "dist path_length travel_distance aisle_length entfernung länge",
    "trips": "frequency transports",
    "x": "x_coordinate x_coord x_position x_pos pos_x",
    "y": "y_coordinate y_coord y_position y_pos pos_y",
}

# These mean the column only with a unit: "Machine (min)", "Quantity per week".
HEADERS_WITH_A_UNIT = {
    "time": "machine process cycle operation op work",
    "share": "rework",
    "demand": "forecast volume quantity qty usage requirement requirements sales consumption output menge",
}

# These number a part's steps only if nothing else does, and if they differ from row to row.
WEAK_STEPS = "position pos order line idx index no nr"

# Words that a header may have besides.
NAMING_WORDS = _words("id no nr num number code key name description desc text short node point location station")
QUALIFYING_WORDS = _words("std standard planned plan avg average mean expected required of the")

# The words by which a column of units is known, as a regular expression.
UNIT_HEADERS = (
    r"units? of meas(?:ure|urement)?(?: code)?|unit code|uom(?: code)?|u o m|u m|um|un|units?|measure|einheit|eh|me"
    r"|period|time bucket|frequency"
)

# What a status says of a routing.
CURRENT = _words("active certified released approved current valid default primary yes true x 1")
RETIRED = _words(
    "deleted obsolete closed inactive archived blocked cancelled canceled expired superseded draft new "
    "underdevelopment no false 0"
)
