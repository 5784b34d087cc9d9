package audit

import (
	"bytes"
	"cmp"
	"slices"

	"lintel/internal/public/feed"
	"lintel/internal/public/site"
	"lintel/internal/store/blob"
)

// formatOne has the hashes of the files that format 1 wrote otherwise than this program does. It kept no record
// of what it wrote, so each of its other files must be byte for byte as this program writes it, an index's pages aside.
var formatOne = map[string]string{
	feed.Root + "schemas/common.schema.json":   "68c662b3788f3dea7b6cb94440a6859caf366ecc0795d7c1136e54334b0922a9",
	feed.Root + "schemas/latest.schema.json":   "47150a3a725d89e81b8716a375c9b6b955f1e4381809e9b125d67b5cf42bfae7",
	feed.Root + "schemas/manifest.schema.json": "38fa1627cb7703bf2db1fd652e01e92d8e8f39f25dd1dccb48ee67a0c7ea58a4",
	feed.Root + "schemas/report.schema.json":   "798980dd6e179ce784495770d6fa9adb8f1fd66c1bb04c2d3cbd9e1326476566",
}

// formatOneHeads has the hash of format 1's front page as far as its content, by whether all indices are simulated.
var formatOneHeads = map[bool]string{
	true:  "618a19a984146c24e423a1322da8a12459db6d994f06d51887a81fc82f441829",
	false: "dae4852ed7f31d075c2b1257ea46c76e1d41c7665176adf3235356050aee73aa",
}

// hashInFormatOne returns the hash that a file must have if format 1 wrote it, where this program writes want.
func hashInFormatOne(path string, got, want []byte) string {
	if path == feed.FrontPath {
		return withHeadOf(got, want)
	}
	return cmp.Or(formatOne[path], withPagesOf(got, want))
}

// withHeadOf returns the hash that the front page would have with another's head, if that is format 1's.
func withHeadOf(other, page []byte) string {
	start := []byte("<main")
	theirs, _, _ := bytes.Cut(other, start)
	ours, content, _ := bytes.Cut(page, start)
	if blob.Hash(theirs) == formatOneHeads[bytes.Contains(ours, []byte(`<p class="banner">`))] {
		page = slices.Concat(theirs, start, content)
	}
	return blob.Hash(page)
}

// withPagesOf returns the hash that a latest.json would have if it had another's hashes of the index's pages.
func withPagesOf(other, latest []byte) string {
	theirs, _ := feed.ParseLatest(other)
	ours, _ := feed.ParseLatest(latest) // Any other file has no pages.
	for _, path := range site.Paths(ours.ID) {
		if ours.Files[path] != "" {
			latest = bytes.Replace(latest, []byte(ours.Files[path]), []byte(cmp.Or(theirs.Files[path], "none")), 1)
		}
	}
	return blob.Hash(latest)
}
