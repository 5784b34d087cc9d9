package feed

import (
	"embed"
	"encoding/json"
	"fmt"

	"lintel/internal/store/blob"
)

// The names of an index's supplements.
const (
	SupplementsFile = "supplements.json"
	WorkbookFile    = "history.xlsx"
	BulletinsFile   = "releases.atom"
)

// The paths of the supplements that belong to no index.
const (
	SupplementsPath = Root + SupplementsFile
	BulletinsPath   = Root + BulletinsFile
	AllLatestPath   = Root + "all-latest.csv"
	AllHistoryPath  = Root + "all-history.csv"
	StructurePath   = Root + "structure.sdmx.xml"
)

// BulletinPath returns the path of a release's page.
func BulletinPath(index string, release int) string {
	return fmt.Sprintf("%s/bulletins/%d.html", index, release)
}

// Supplements is a file supplements.json. A supplement says again what the feed has said already, in another form,
// and is written afterwards, so that no release waits for it. Both maps have hashes, by path from the top of the feed.
type Supplements struct {
	Format int               `json:"format"`
	From   map[string]string `json:"from"` // the files that they followed
	Files  map[string]string `json:"files"`
}

// ParseSupplements reads a file supplements.json.
func ParseSupplements(data []byte) (s Supplements, err error) {
	err = json.Unmarshal(data, &s)
	return s, err
}

// JSON returns the file.
func (s Supplements) JSON() ([]byte, error) {
	s.Format = Format
	return encodeJSON(s)
}

// Hashes returns the hash of each of some files.
func Hashes(files map[string][]byte) map[string]string {
	hashes := make(map[string]string, len(files))
	for path, data := range files {
		hashes[path] = blob.Hash(data)
	}
	return hashes
}

//go:embed fixed
var fixed embed.FS

// FixedSupplements returns those that are the same in every feed, by path.
func FixedSupplements() map[string][]byte {
	structure, _ := fixed.ReadFile("fixed/structure.sdmx.xml") // They are part of the program.
	schema, _ := fixed.ReadFile("fixed/supplements.schema.json")
	return map[string][]byte{StructurePath: structure, Root + "schemas/supplements.schema.json": schema}
}
