package blob_test

import (
	"strings"
	"testing"

	"lintel/internal/store/blob"
	"lintel/internal/store/blob/blobtest"
)

func TestFolder(t *testing.T) {
	folder := blob.Folder{Dir: t.TempDir(), Scratch: t.TempDir()}
	blobtest.Run(t, folder)
	if err := folder.Put(t.Context(), "../outside", strings.NewReader("x"), ""); err == nil {
		t.Error("a key led out of the folder")
	}
}
