package registers

import (
	"hash/maphash"
	"slices"
	"strconv"
	"strings"

	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// In France's Demandes de valeurs foncières a deed spans several rows, and each has its whole price.

// The cells of a row. The two forms differ from dvfOwn on.
const (
	dvfDate = iota
	dvfPrice
	dvfArea
	dvfNature
	dvfPremises
	dvfRooms
	dvfLot
	dvfNumber
	dvfSuffix
	dvfStreet
	dvfDepartment
	dvfCommune
	dvfOwn
)

var (
	dvfNames   = []string{"sale_date", "price", "area_sqm", "nature", "premises", "rooms", "lot", "number", "suffix", "street", "department", "commune"}
	dvfOutputs = []string{"property_id", "sale_date", "price", "property_type", "county", "district", "area_sqm", "address"}

	// Etalab numbers the deeds anew in each edition, so its id is no sale_id.
	geoDVF = Register{
		Name: "French DVF, from Etalab",
		Titles: []string{
			"date_mutation", "valeur_fonciere", "surface_reelle_bati", "nature_mutation", "type_local", "nombre_pieces_principales", "lot1_numero",
			"adresse_numero", "adresse_suffixe", "adresse_nom_voie", "code_departement", "code_commune", "id_mutation", "id_parcelle",
		},
		Names: slices.Concat(dvfNames, []string{"deed", "parcel"}), Outputs: dvfOutputs,
		Read: func(r Reader) error { return readDVF(r, false) },
	}
	rawDVF = Register{
		Name: "French DVF, from the tax office",
		Titles: []string{
			"Date mutation", "Valeur fonciere", "Surface reelle bati", "Nature mutation", "Type local", "Nombre pieces principales", "1er lot",
			"No voie", "B/T/Q", "Voie", "Code departement", "Code commune", "Type de voie", "Prefixe de section", "Section", "No plan",
		},
		Names: slices.Concat(dvfNames, []string{"street_type", "prefix", "section", "plot"}), Outputs: dvfOutputs, DayFirst: true,
		Read: func(r Reader) error { return readDVF(r, true) },
	}
)

var dvfTypes = map[string]string{"maison": "single_family", "appartement": "condo"}

// deed is what the rows of one deed contain between them.
type deed struct {
	dwelling            uint64 // a hash of the first
	row                 int    // the first with a dwelling, which stands for the sale
	several, commercial bool
}

// deedNamer returns a function that names the deed of each row in turn. The tax office gives no id, and
// a new deed starts where the date or the price changes.
func deedNamer(raw bool) func(*tabular.Row) string {
	if !raw {
		return func(row *tabular.Row) string { return row.Cells[dvfOwn].Clean() + row.Cells[dvfDate].Clean() }
	}
	var last, name string
	return func(row *tabular.Row) string {
		if this := row.Cells[dvfDate].Clean() + "|" + row.Cells[dvfPrice].Clean(); this != last {
			last, name = this, strconv.Itoa(row.Number)
		}
		return name
	}
}

// dvfPlace returns a row's commune, as INSEE codes it, and its parcel.
func dvfPlace(cells []tabular.Cell, raw bool) (commune, parcel string) {
	if !raw {
		return padded(market.District(cells[dvfCommune].Clean()), 5), cells[dvfOwn+1].Clean()
	}
	// An overseas department has three digits, of which the commune's code repeats the last.
	commune = (padded(code(cells[dvfDepartment]), 2) + "  ")[:2] + padded(code(cells[dvfCommune]), 3)
	section := "00" + cells[dvfOwn+2].Clean()
	return commune, commune + padded("0"+code(cells[dvfOwn+1]), 4)[1:] + section[len(section)-2:] + padded(code(cells[dvfOwn+3]), 4)
}

// readDVF takes a sale from each Vente of exactly one distinct house or flat, without commercial premises.
func readDVF(r Reader, raw bool) error {
	deeds, deedOf, seed := map[string]deed{}, deedNamer(raw), maphash.MakeSeed()
	err := r.Survey(func(row *tabular.Row) error {
		if row.Fault != "" {
			return nil
		}
		name, premises := deedOf(row), tabular.Fold(row.Cells[dvfPremises].Clean())
		d := deeds[name]
		if d.commercial = d.commercial || strings.HasPrefix(premises, "local"); dvfTypes[premises] != "" {
			// A house on land of two kinds has a row for each.
			_, parcel := dvfPlace(row.Cells, raw)
			dwelling := maphash.Comparable(seed, [...]string{premises, parcel, code(row.Cells[dvfLot]), row.Cells[dvfArea].Clean(), code(row.Cells[dvfRooms])})
			if d.row == 0 {
				d.dwelling, d.row = dwelling, row.Number
			}
			d.several = d.several || dwelling != d.dwelling
		}
		deeds[name] = d
		return nil
	})
	if err != nil {
		return err
	}
	deedOf = deedNamer(raw)
	return r.Scan(func(row *tabular.Row) error {
		switch d := deeds[deedOf(row)]; {
		case tabular.Fold(row.Cells[dvfNature].Clean()) != "vente":
			return r.Exclude(row, dvfNature, "not_a_sale", "only a plain Vente counts")
		case d.row == 0:
			return r.Exclude(row, dvfPremises, "not_residential", "the deed has no house or flat")
		case d.several:
			return r.Exclude(row, dvfPremises, "several_dwellings", "the deed's price is for more than one house or flat")
		case d.commercial:
			return r.Exclude(row, dvfPremises, "commercial_premises", "the deed's price includes commercial premises")
		case d.row != row.Number:
			return r.Exclude(row, dvfPremises, "part_of_sale", "the sale is counted on row %d", d.row)
		}
		return acceptDVF(r, row, raw)
	})
}

func acceptDVF(r Reader, row *tabular.Row, raw bool) error {
	cells, streetType := row.Cells, ""
	commune, parcel := dvfPlace(cells, raw)
	if raw {
		streetType = cells[dvfOwn].Clean()
	}
	sale := market.Sale{Type: dvfTypes[tabular.Fold(cells[dvfPremises].Clean())], County: padded(code(cells[dvfDepartment]), 2), District: commune}
	if c, err := r.Fields(&sale, row, dvfDate, dvfPrice, dvfArea); err != nil {
		return r.Reject(row, c, err)
	}
	// Without its lot a flat cannot be told from its neighbours, and its address would pair it with them.
	if lot := code(cells[dvfLot]); parcel != "" && (lot != "" || sale.Type != "condo") {
		sale.PropertyID = joined("-", parcel, lot)
		sale.Address = joined(" ", code(cells[dvfNumber]), cells[dvfSuffix].Clean(), streetType, cells[dvfStreet].Clean())
	}
	return r.Accept(&sale)
}
