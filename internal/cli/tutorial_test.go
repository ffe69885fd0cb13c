package cli

import (
	"bytes"
	"os"
	"regexp"
	"strings"
	"testing"
)

// The tutorial is followed as a reader would: each command is run, each diff is made in the file that
// was saved last, and each line of a text block, up to any "…", must be in the last command's output.
func TestTutorial(t *testing.T) {
	page, err := os.ReadFile("../../docs/tutorial.md")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	var saved, output string
	seen := map[string]int{}
	for _, block := range regexp.MustCompile("(?s)```(\\w+)\n(.*?)\n```").FindAllStringSubmatch(string(page), -1) {
		seen[block[1]]++
		lines := strings.Split(block[2], "\n")
		switch block[1] {
		case "sh":
			for _, line := range lines {
				command, file, redirected := strings.Cut(line, " > ")
				if output = runTutorialCommand(t, command); redirected {
					saved = file
					err = os.WriteFile(file, []byte(output), 0o600)
				}
			}
		case "diff":
			text, _ := os.ReadFile(saved)
			if bytes.Count(text, []byte(lines[0][1:])) != 1 {
				t.Fatalf("%s does not have the line %q once", saved, lines[0][1:])
			}
			err = os.WriteFile(saved, bytes.Replace(text, []byte(lines[0][1:]), []byte(lines[1][1:]), 1), 0o600)
		case "text":
			for _, line := range lines {
				if want, _, _ := strings.Cut(line, "…"); !strings.Contains(output, want) {
					t.Errorf("the tutorial shows %q, but the output is:\n%s", line, output)
				}
			}
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if seen["sh"] == 0 || seen["diff"] == 0 || seen["text"] == 0 {
		t.Errorf("the tutorial's blocks were not all found: %v", seen)
	}
}

func runTutorialCommand(t *testing.T, command string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := Main(strings.Fields(command)[1:], strings.NewReader(""), &stdout, &stderr); status != 0 {
		t.Fatalf("%s: status %d: %s", command, status, &stderr)
	}
	return stdout.String()
}
