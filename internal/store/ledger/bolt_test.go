package ledger_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"lintel/internal/store/ledger"
	"lintel/internal/store/ledger/ledgertest"
	"lintel/internal/testenv"
)

func bolt(t *testing.T) ledger.Bolt {
	return ledger.Bolt{Path: filepath.Join(t.TempDir(), "ledger.db"), Scratch: t.TempDir()}
}

func TestBolt(t *testing.T) { ledgertest.Run(t, bolt(t)) }

func TestLedgersThatCannotBeTrustedAreRefused(t *testing.T) {
	for want, spoil := range map[string]func([]byte) []byte{
		"does not match its checksum": func(b []byte) []byte { return bytes.ReplaceAll(b, []byte("first"), []byte("forge")) },
		"a later version of Lintel":   func(b []byte) []byte { return bytes.ReplaceAll(b, []byte(`"format":2`), []byte(`"format":9`)) },
		"opening the ledger":          func(b []byte) []byte { return bytes.Repeat([]byte("x"), len(b)) },
	} {
		db := bolt(t)
		l := ledger.Ledger{Driver: db}
		j := testenv.Must(l.Journal(t.Context(), "x"))
		for _, name := range []string{"first", "second"} {
			if err := l.Append(t.Context(), j, ledger.Entry{Kind: ledger.Staged, Determination: name}); err != nil {
				t.Fatal(err)
			}
		}
		if err := os.WriteFile(db.Path, spoil(testenv.Must(os.ReadFile(db.Path))), 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := l.Journal(t.Context(), "x"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
