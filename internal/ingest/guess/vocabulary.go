package guess

import "lintel/internal/market"

// The titles of registers in English, French, German, Dutch, Spanish, Portuguese, Italian, the Nordic languages, Polish, Russian,
// Japanese, Chinese and Korean. Accents are left out, and some words are cut to their stems.

const (
	assessments terms = "assess apprais *tax taxable valuation estimat marketvalue landvalue justvalue improve venal catastr cadastr woz taxering " +
		"verkehrswert кадастр 評価 评估 公告 공시"
	earlier terms = "prior previous *prev original orig first"
	perUnit terms = "per par pro por pr *psf *psm *ppsf *sqft *sqm *m2 *kvm square metre meter unitprice 単価 單價 单价 均价 단가 кв"
	land    terms = "lot *lotsize *lotarea *land lnd plot site acre acres parcel terrain terreno grundstuck perceel tomt участ 土地 대지 토지"
)

var priceTitles = titled(
	assessments+" "+earlier+" "+perUnit+" list listing asking rent rental mortgage loan fee fees ^ratio saleratio adjusted adj log ln index change median average avg mean "+
		"min max range code flag type date year ^count berth parking personal revenue ^stamp utgangspris 車位 车位 挂牌 区分",
	"saleprice salesprice soldprice pricesold sellingprice saleamount salesamount saleamt *slprice *saleprc pricepaid purchaseprice purchasesum transactionprice "+
		"transactedprice transactionamount transactionvalue transvalue resaleprice closeprice closingprice contractprice finalprice totalprice consideration actualworth "+
		"valeurfonciere prixdevente prixvente kaufpreis verkaufspreis koopsom koopprijs transactieprijs kopeskilling slutpris købesum kjøpesum kauppahinta velatonhinta "+
		"precioventa preciodeventa precodevenda valordetransacao valortransacao valordatransacao prezzovendita corrispettivo cenatransakc ценасделки "+
		"取引価格 成約価格 거래금액 매매가 물건금액 總價 总价 成交价 成交價",
	"price *prix preis prijs *pris hinta precio preco prezzo *cena fiyat harga цена стоимость 価格 價格 价格 售價 售价 가격",
	"amount amt montant importe betrag bedrag 金額 金额 금액",
)

const notSold terms = earlier + " " + assessments + " built build construct renov remod list listing updat modif creat load extract export birth ^lease leasecomm expir " +
	"inspect permit download publish cancel baujahr bouwjaar 建築 建成 完成 건축 해제"

var (
	dateTitles = titled(notSold,
		"saledate salesdate dateofsale datesale solddate datesold soldon *saledt *sldate transactiondate dateoftransaction transdate transferdate dateoftransfer contractdate "+
			"closedate closingdate purchasedate deeddate documentdate docdate instrumentdate tradetime tradedate dealdate transactionyear "+
			"datemutation datedemutation datedevente datevente kaufdatum verkaufsdatum vertragsdatum verkoopdatum transactiedatum kontraktsdatum salgsdato "+
			"fechaventa fechadeventa fechaescritura datadetransacao datatransacao datavendita датасделки 取引時 成約年月 交易年月 交易日 成交日 成交时间 계약일 계약년월 거래일",
		"sale sold settlement vente venta venda",
		"=date =month =quarter =period =datum =fecha =data =dato =дата =日期 =年月 =일자",
		"*date *dt month quarter period time datum fecha data dato дата 日期 年月 時期 时间 일자",
	)
	yearTitles    = titled(notSold, "yrsold yearsold saleyear saleyr yearofsale soldyear transactionyear 계약년 거래년 取引年", "=year =yr =annee =jahr =jaar =ano =anno =ar =rok =год =年 =년")
	quarterTitles = titled(notSold, "quarter qtr trimestre quartal kwartaal kvartal квартал 四半期 분기")
	monthTitles   = titled(notSold, "mosold monthsold salemonth salemo monthofsale soldmonth transactionmonth 계약월 거래월 取引月", "=month =mo =mois =monat =maand =mes =mese =manad =месяц =月 =월")
	dayTitles     = titled(notSold, "daysold saleday dayofsale soldday 계약일 거래일", "=day =jour =tag =dag =dia =giorno =день =日 =일")

	homeTitles = titled("^count area size acre acres type class sale deed buyer seller owner parent value valeur valor *wert waarde стоимость",
		"parcel *parid pid pin apn taxkey taxid folio uprn bbl ssl strap gpin *acct account rollnumber matricula cadastr catastr кадастр fastighet matrikel",
		"propertyid propid propertynumber propertyno propertykey homeid houseid dwellingid unitid objectid objektid 物件番号",
		"id key",
	)
	// homeParts are the columns that make an id together. Those after the second are added if the file has them.
	homeParts = [][]terms{
		{"=major", "=minor"},
		{"=block =taxblock", "=lot =taxlot", "=borough =boro =municipality =muncode", "=section =map", "=qualifier =qual =unit =apartmentnumber"},
		{"=map =section", "=lot =parcel", "=unit"},
	}
	addressTitles = titled("owner mail email buyer seller grantee grantor agent zip city number id",
		"address adress adres direccion endereco indirizzo osoite адрес situs 門牌 地址 住所 주소", "addr location street straat strasse calle logradouro")
	houseNumberTitles = titled("", "housenumber houseno housenum streetnumber streetno streetnum *stnum hausnummer huisnummer =numero =paon")
	flatTitles        = titled("units ^count", "=unit unitnumber unitno =apt apartmentnumber =saon =complemento")

	areaTitles = titled(land+" price *prix preis *pris precio preco cost value garage bsmt basement pool porch deck attic balcon kitchen berth parking code 価格 價 价 車位 附屬 陽台 кухн",
		"livingarea livarea lvgarea livable liveable sqftliving livingsq *gla floorarea floorsize floorspace finished heated buildingarea bldgarea buildingsize buildingsq bldgsq "+
			"builtup housesize surfacehabitable surfacereelle wohnflache woonoppervlak boarea boligareal superficieconstruida areaconstruida areautil общаяплощадь "+
			"전용면적 建物移轉總面積 延床面積 専有面積 建筑面积",
		"*area *sqft *sqm *m2 sf square size surface superficie flache oppervlak areal powierzchnia площадь 面積 面积 면적",
	)
	squareFeet   terms = "*sqft sqfoot *ft2 sf ft feet foot"
	squareMetres terms = "*sqm *m2 *kvm meter metre 平方公尺 平方米 м2"
	// The Japanese tsubo, the Taiwanese ping and the Korean pyeong are one size.
	tsubo terms = "坪 tsubo ping pyeong"

	builtTitles = titled("garage effective eff renov remod",
		"yearbuilt yrbuilt *yrblt yearbuild builtyear buildyear yearofconstruction constructionyear constructiontime baujahr bouwjaar byggar byggear "+
			"anneeconstruction anneedeconstruction anoconstruc anodeconstruc годпостройки 建築年 築年月 建築完成 建成年 건축년", "built ayb")

	countyTitles   = titled("", "=county =countyname =countycode =fips")
	districtTitles = titled("school tax fire",
		"neighbo nbhd district suburb town city municipal borough ward locality community commune quartier arrondissement stadtteil ortsteil gemeinde gemeente wijk "+
			"kommun barrio distrito bairro comune dzielnica район город 市区町村 地区名 鄉鎮市區 区域 시군구 법정동 자치구 "+
			"*zip postcode postal plz region province =area areaname")

	typeTitles = titled("sale deed instrument document transaction buyer seller owner garage roof heat bsmt vnr street road parking 車位",
		"propertytype proptype typeofproperty propertyclass propclass propertyuse useclass landuse usecode usedesc hometype housetype dwellingtype buildingtype bldgtype "+
			"typelocal typedebien objektart woningtype bostadstyp boligtype tipodeinmueble tipoimovel 種類 建物型態 건물용도 주택유형",
		"*type class use usage category description *typ tipo uso тип 交易標的 用途")

	armsLengthTitles    = titled("non not un", "armslength validsale salevalid qualified validity qualification salecondition")
	notArmsLengthTitles = titled("", "notfullmarket nonarms notarms nonmarket unqualified")
	deedTitles          = titled("", "transgroup transactiontype typeoftransaction deedtype instrumenttype saletype typeofsale naturemutation")
	landOnlyTitles      = titled("", "landonly asvacant =vacant vacantland vacantflag vacantimproved vacantorimproved")
	withoutVATTitles    = titled("", "vatexcl exclvat excludingvat exvat")
	buyerTitles         = titled("address city state zip type id", "buyer grantee purchaser")
	sellerTitles        = titled("address city state zip type id", "seller grantor vendor")
	parcelsTitles       = titled("", "=parcels numparcel numberofparcel parcelcount noofparcel")
	saleTitles          = titled("", "=saleid =transactionid")
)

type multiplier struct {
	terms
	factor float64
}

// multipliers are the units in which prices are given, the longer term before one that it contains.
var multipliers = []multiplier{
	{"million mio mn mkr млн 百万 百萬 백만", 1e6}, {"億 亿 억원", 1e8}, {"crore crores", 1e7}, {"lakh lakhs lacs", 1e5},
	{"万 萬 만원 *10k", 1e4}, {"thousand k 000 000s 1000 1000s tkr tsd keur тыс 千 천원", 1e3},
}

type propertyType struct {
	terms
	is string
}

// propertyTypes has the words for each kind of property. The first that fits a code counts.
var propertyTypes = []propertyType{
	{"土地と建物 房地 houseandland", "single_family"},
	{"vacant land lot lots", "other"},
	{"singlefam *1fam onefam", "single_family"},
	{"commerc industr manufactur office retail shop ^store stores warehouse parking garage exempt agric farm hotel church utility publicutil mixeduse nonresid " +
		"terrain dependance gewerbe terreno comercial garaje garagem loja vaga 土地 林地 農地 車位 车位 店 廠 辦公 倉庫 商業 其他 토지 상가 ^other ^others", "other"},
	{"multi duplex triplex fourplex quadplex twofam threefam fourfam *2fam *3fam *4fam *2fm apartmentbuilding apartments immeuble mehrfamilien", "multi_family"},
	{"coop cooperative", "coop"},
	{"=unit condo flat flats maisonette penthouse appartement wohnung piso apartamento appartamento lagenhet lejlighed квартира マンション 公寓 大樓 華廈 套房 아파트 연립 " + apartment, "condo"},
	{"single sfr sfh house detached terrace *townh *twnh bungalow cottage villa maison haus woning casa chalet rijtjes vrijstaand дом 戸建 透天 別墅 别墅 단독 " +
		"residen res dwelling home 住宅", "single_family"},
}

// An apartment is a whole building, in a register that has another word for one flat.
const apartment terms = "apartment apt"

// Codes for a sale that is at arm's length, or is not.
const (
	yes, no         terms = "=yes =y =true =t =1 =oui =ja =si", "=no =n =false =f =0 =non =nein =nej"
	notAtArmsLength terms = "=u unqual disqual invalid notvalid nonarm notarm abnorm family related foreclos gift quitclaim alloca adjland"
	atArmsLength    terms = "=q qualified valid armslength normal"
	noSale, sale    terms = "mortgage gift ^lease rent rental quitclaim foreclos sheriff echange exchange", "sale sales resale sell warranty vente"
)

// characteristics are the further columns that tell homes apart. Only these are taken, since any other might have the price in it.
var characteristics = []struct {
	name string
	vocabulary
	log bool
}{
	{"bedrooms", titled("", "bedroom *bdrm beds bed chambres schlafzimmer slaapkamer dormitorio habitacion quartos 格局房"), false},
	{"bathrooms", titled("half bsmt hbath", "bathroom fullbath fbath baths bath banos banheiros 格局衛"), false},
	{"rooms", titled("bed bedroom bath bathroom living drawing", "rooms room totrms pieces zimmer kamers rum locali pokoi комнат"), false},
	{"lot_size", titled("price value", "lotsize lotarea sqftlot lotsq landarea landsq landsize plotsize plotarea acreage acres surfaceterrain grundstucksflache"), true},
	{"storey", titled("area size space sf sqft total floors 総 總", "storeyrange floorlevel floorrange =floor =storey =level =etage =planta =этаж =층 所在階 移轉層次"), false},
	{"storeys", titled("", "=floors stories storeys"), false},
	{"quality", titled("garage bsmt kitchen exter heating sf", "overallqual =grade =quality buildinggrade bldggrade"), false},
	{"condition", titled("", "overallcond =condition =cdu =zustand"), false},
	{"garage", titled("", "garagecars garagespaces parkingspaces =car =cars"), false},
	{"waterfront", titled("", "=waterfront"), false},
	{"view", titled("", "=view"), false},
	{"lease_start", titled("", "leasecommence leasestart"), false},
	{"tenure", titled("", "=tenure =duration"), false},
	{"new_build", titled("", "=oldnew newbuild newconstruction"), false},
	{"style", titled("roof", "style flatmodel 間取"), false},
	{"structure", titled("", "=structure =extwall 建物の構造 主要建材"), false},
	{"kind", typeTitles, false},
}

// Characteristic is a further column that a file has.
type Characteristic struct {
	market.Field
	Log bool // it is a size, whose logarithm bears on that of the price
}
