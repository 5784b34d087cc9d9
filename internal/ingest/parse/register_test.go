package parse_test

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"lintel/internal/ingest/parse"
	"lintel/internal/market"
	"lintel/internal/stats"
	"lintel/internal/testenv"
)

// These rows are made up, in the registers' layouts.
const (
	// The first deed's rows lie apart. The second is a block of two flats. The last two share a day and a price.
	dvfRows = `id_mutation,date_mutation,nature_mutation,valeur_fonciere,adresse_numero,adresse_suffixe,adresse_nom_voie,code_postal,code_commune,code_departement,id_parcelle,lot1_numero,type_local,surface_reelle_bati,nombre_pieces_principales
1,2021-01-04,Vente,500000,4,B,RUE A,75116,75116,75,P1,9,Dépendance,,0
2,2021-01-05,Vente,900000,6,,RUE A,75016,75116,75,P2,1,Appartement,40,2
2,2021-01-05,Vente,900000,6,,RUE A,75016,75116,75,P2,2,Appartement,40,2
1,2021-01-04,Vente,500000,4,B,RUE A,75116,75116,75,P1,7,Appartement,50,2
3,2021-01-06,Vente,700000,1,,RUE B,75016,75116,75,P3,1,Appartement,60,3
3,2021-01-06,Vente,700000,1,,RUE B,75016,75116,75,P3,2,Local industriel. commercial ou assimilé,30,0
4,2021-01-06,Echange,100000,2,,RUE B,75016,75116,75,P4,1,Appartement,20,1
5,2021-01-06,Vente,20000,2,,RUE B,75016,75116,75,P4,2,Dépendance,,0
6,2021-01-07,Vente,300000,3,,RUE C,1000,1053,1,P5,,Maison,90,4
6,2021-01-07,Vente,300000,3,,RUE C,1000,1053,1,P5,,Maison,90,4
7,2021-01-07,Vente,300000,8,,RUE C,75016,75116,75,P6,,Appartement,30,1
`
	rawDVFRows = `Date mutation|Nature mutation|Valeur fonciere|No voie|B/T/Q|Type de voie|Voie|Code departement|Code commune|Prefixe de section|Section|No plan|1er lot|Type local|Surface reelle bati|Nombre pieces principales
03/02/2021|Vente|200000,50|4||RUE|A|06|88||B|12|5|Appartement|40|2
03/02/2021|Vente|200000,50|4||RUE|A|06|88||B|12|6|Dépendance|0|0
04/02/2021|Vente|150000,00|1||AV|B|971|101|5|AC|7||Maison|80|3
03/02/2021|Vente|200000,50|9||RUE|A|06|88||B|13|1|Appartement|45|2
`
	newYorkRows = `Made-up sales
BOROUGH,NEIGHBORHOOD,BUILDING CLASS CATEGORY,BLOCK,LOT,ADDRESS,APARTMENT NUMBER,"GROSS
SQUARE FEET",YEAR BUILT,SALE PRICE,SALE DATE
4,HILL,01  ONE FAMILY HOMES,10,1,1 A STREET,,"1,000",0,"$500,000",01/02/2021
4,HILL,02 TWO FAMILY DWELLINGS,10,2,3 A STREET,,0,1930,0,01/13/2021
4,HILL,10 COOPS,11,1,"5 B STREET, 4-C",,90000,1950,200000,01/03/2021
4,HILL,10 COOPS,11,1,5 B STREET,,90000,1950,210000,01/03/2021
4,HILL,13 CONDOS,12,1001,7 C STREET,2A,700,2020,900000,01/04/2021
4,HILL,44 CONDO PARKING,12,1002,7 C STREET,P1,0,2020,900000,01/04/2021
`
	pricePaidRows = `"{00000000-0000-0000-0000-000000000001}","100000","2021-01-04 00:00","ZZ1 1ZZ","F","N","L","3","FLAT 2","A ROAD","","TOWN","VALE","SHIRE","A","A"
"{00000000-0000-0000-0000-000000000002}","200000","2021-01-05 00:00","ZZ1 1ZZ","T","N","F","5","","A ROAD","","TOWN","VALE","SHIRE","B","C"
"{00000000-0000-0000-0000-000000000003}","300000","2021-01-06 00:00","ZZ1 1ZZ","D","N","F","7","","A ROAD","","TOWN","VALE","SHIRE","A","D"
`
	exportHeader = "unique_id,price_paid,deed_date,postcode,property_type,new_build,estate_type,saon,paon,street,locality,town,district,county,transaction_category,linked_data_uri\n"
	exportRow    = "00000000-0000-0000-0000-000000000001,100000,2021-01-04,ZZ1 1ZZ,F,N,L,FLAT 2,3,A ROAD,,TOWN,VALE,SHIRE,A,http://example.com/1\n"
	firstPaid    = `00000000-0000-0000-0000-000000000001,ZZ1 1ZZ|3|FLAT 2,2021-01-04,100000,condo,SHIRE,VALE,"FLAT 2, 3 A ROAD, TOWN",true`
)

// A register's file that was saved again no longer has the register's habits.
func TestAResavedRegisterIsNotGuessed(t *testing.T) {
	for file, setting := range map[string]string{
		exportHeader + strings.Replace(exportRow, ",100000,", ",100.000,", 1):    "decimal",
		exportHeader + strings.Replace(exportRow, "2021-01-04", "01/04/2021", 1): "dates",
	} {
		if _, _, err := parse.Read(strings.NewReader(file), nil); err == nil || !strings.Contains(err.Error(), "the setting "+setting) {
			t.Errorf("for want of %s: %v", setting, err)
		}
	}
}

func TestRegisters(t *testing.T) {
	for _, c := range []struct{ file, want, excluded string }{
		{dvfRows, `P1-7,2021-01-04,500000,condo,75,75116,50,4 B RUE A
P5,2021-01-07,300000,single_family,01,01053,90,3 RUE C
,2021-01-07,300000,condo,75,75116,30,
`, "commercial_premises:2 not_a_sale:1 not_residential:1 part_of_sale:2 several_dwellings:2"},
		{rawDVFRows, `060880000B0012-5,2021-02-03,200000.5,condo,06,06088,40,4 RUE A
97101005AC0007,2021-02-04,150000,single_family,971,97101,80,1 AV B
060880000B0013-1,2021-02-03,200000.5,condo,06,06088,45,9 RUE A
`, "part_of_sale:1"},
		{newYorkRows, `4-10-1/2021-01-02/500000,4-10-1,2021-01-02,500000,single_family,36081,HILL,92.9,,1 A STREET,1
4-11-1-4C/2021-01-03/200000,4-11-1-4C,2021-01-03,200000,coop,36081,HILL,,1950,"5 B STREET, 4-C",1
4-11-1/2021-01-03/210000,,2021-01-03,210000,coop,36081,HILL,,1950,,1
4-12-1001/2021-01-04/900000,4-12-1001,2021-01-04,900000,condo,36081,HILL,,2020,"7 C STREET, 2A",2
`, "not_a_sale:1 not_residential:1"},
		{pricePaidRows, firstPaid + `,
00000000-0000-0000-0000-000000000002,ZZ1 1ZZ|5,2021-01-05,200000,single_family,SHIRE,VALE,"5 A ROAD, TOWN",false,
00000000-0000-0000-0000-000000000003,,,,,,,,,delete
`, ""},
		{exportHeader + exportRow, firstPaid + "\n", ""},
		{exportRow, firstPaid + "\n", ""},
	} {
		records, receipt, err := parse.Read(strings.NewReader(c.file), nil)
		if err != nil {
			t.Fatal(err)
		}
		if _, got, _ := strings.Cut(asCSV(t, records), "\n"); got != c.want || fmt.Sprint(receipt.Excluded) != "map["+c.excluded+"]" {
			t.Errorf("%s excludes %v, and gives\n%s", receipt.Layout, receipt.Excluded, got)
		}
	}
}

func TestRegistersAsDownloaded(t *testing.T) {
	for _, c := range []struct {
		files       string
		rows, sales int
		median      float64
	}{
		{"paris_geodvf_2021.parquet", 81516, 32006, 438722.5},
		{"geodvf_2024_dep94.csv", 17725, 4975, 260000},
		{"dgfip_raw_2025S1_nice.txt", 10435, 3681, 230000},
		{"2009_statenisland.xls", 6531, 3934, 360000},
		{"2019_statenisland.xlsx", 8371, 5227, 525000},
		{"2024_statenisland.xlsx", 7664, 4418, 660000},
		{"2025_queens.xlsx rollingsales_queens.xlsx", 53643, 16813, 0},
		{"ppd_reading_RG31.csv", 15434, 15434, 205000},
	} {
		t.Run(c.files, func(t *testing.T) {
			t.Parallel()
			var deliveries []market.Delivery
			rows := 0
			for _, name := range strings.Fields(c.files) {
				records, receipt, err := parse.Read(bytes.NewReader(testenv.Must(os.ReadFile(testenv.Reference(t, "data/raw/"+name)))), nil)
				if err != nil {
					t.Fatal(err)
				}
				deliveries, rows = append(deliveries, market.Delivery{Records: records}), rows+receipt.Read
			}
			sales := market.ReconciledSales(deliveries)
			prices := make([]float64, sales.Len())
			for i := range prices {
				prices[i] = sales.Price.At(i)
			}
			if median := stats.Median(prices); rows != c.rows || len(prices) != c.sales || c.median != 0 && median != c.median {
				t.Errorf("%d rows, %d sales, median %v", rows, len(prices), median)
			}
		})
	}
}
