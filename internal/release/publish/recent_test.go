package publish

import (
	"testing"

	"lintel/internal/store/blob"
)

func TestARecentFileIsGivenOnlyForItsHash(t *testing.T) {
	var r recent
	old, next := []byte("release 1"), []byte("release 2")
	r.keep(map[string][]byte{"a": old}, "a")
	if data, ok := r.get("a", blob.Hash(old)); !ok || string(data) != string(old) {
		t.Errorf("got %q", data)
	}
	if data, ok := r.get("a", blob.Hash(next)); ok {
		t.Errorf("got %q for a later version", data)
	}
	if _, ok := r.get("b", ""); ok {
		t.Error("got a file that was never kept")
	}
}

func TestRecentFilesAreForgottenOnlyOnceTheyTakeTooMuchRoom(t *testing.T) {
	var r recent
	half := make([]byte, recentBytes/2)
	files, hash := map[string][]byte{"a": half, "b": half, "c": {1}}, blob.Hash(half)
	r.keep(files, "a", "b", "b")
	if _, ok := r.get("a", hash); !ok {
		t.Error("a version that was replaced still counts")
	}
	r.keep(files, "c")
	if _, ok := r.get("a", hash); ok {
		t.Error("the limit is passed")
	}
}
