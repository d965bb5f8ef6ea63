package refute

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/qdl-prover/qdl/prover/internal/importer"
)

// TestSurvey logs the result for each theorem of the files that QDL_REFUTE matches, up to the level
// QDL_REFUTE_LEVEL. It fails if one is confirmed false, unless QDL_REFUTE_FALSE is set.
func TestSurvey(t *testing.T) {
	files, _ := filepath.Glob(os.Getenv("QDL_REFUTE"))
	if len(files) == 0 {
		t.Skip("set QDL_REFUTE to a pattern of model files")
	}
	last, _ := strconv.Atoi(os.Getenv("QDL_REFUTE_LEVEL"))
	session := open(t)
	for _, name := range files {
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		model, err := importer.Read(name, data)
		if err != nil {
			t.Log(err)
			continue
		}
		for _, theorem := range model.File.Theorems {
			for level := range last + 1 {
				ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
				start := time.Now()
				c := Search(ctx, session, model.File.Signature, theorem.Statement, level)
				cancel()
				t.Logf("%s %s level %d %.2fs: %s", filepath.Base(name), theorem.Name, level, time.Since(start).Seconds(), verdict(c))
				if c != nil && c.Confirmed {
					if t.Log("\n", c); os.Getenv("QDL_REFUTE_FALSE") == "" {
						t.Errorf("%s is false", theorem.Name)
					}
					break
				}
			}
		}
	}
}
