package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// onlyKeysOf drops from got the keys that want does not have, which later versions may add.
func onlyKeysOf(want, got any) {
	switch got := got.(type) {
	case map[string]any:
		known, _ := want.(map[string]any)
		for key, value := range got {
			if old, found := known[key]; found {
				onlyKeysOf(old, value)
			} else {
				delete(got, key)
			}
		}
	case []any:
		known, _ := want.([]any)
		for i := range min(len(known), len(got)) {
			onlyKeysOf(known[i], got[i])
		}
	}
}

// The folder holds shards of every kind of sweep as a release wrote them, beside the JSON of a plain
// run and the files that they name. None of it may change. If this fails, a row's layout has changed,
// which needs a new format version and a reader for this one.
func TestShardsOfFormatVersion1(t *testing.T) {
	t.Chdir(filepath.Join("testdata", "shards-v1"))
	for _, kind := range []string{"matrices", "networks", "scenario", "bifurcation", "chart"} {
		var stdout, stderr bytes.Buffer
		if status := Main([]string{"sweep", "merge", kind, "--json"}, nil, &stdout, &stderr); status != 0 {
			t.Errorf("%s: status %d: %s", kind, status, &stderr)
			continue
		}
		saved, err := os.ReadFile(filepath.Join(kind, "one-machine.json"))
		var got, want map[string]any
		if err != nil || json.Unmarshal(saved, &want) != nil || json.Unmarshal(stdout.Bytes(), &got) != nil || len(want) == 0 {
			t.Fatalf("%s: cannot read the results: %v", kind, err)
		}
		onlyKeysOf(want, got)
		// A merge works out the grid again, which another processor may round differently.
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-9, 0)); diff != "" {
			t.Errorf("%s: the stored (-) and the merged (+) differ:\n%s", kind, diff)
		}
	}
}
