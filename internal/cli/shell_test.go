package cli

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func printed(t *testing.T, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if status := Main(args, nil, &stdout, &stderr); status != 0 {
		t.Fatalf("%v: status %d: %s", args, status, &stderr)
	}
	return stdout.String()
}

func TestVersionAndSchema(t *testing.T) {
	if got := printed(t, "--version"); !regexp.MustCompile(`^fluidctl (devel|v\d\S+) \(go.*, \w+/\w+\)\n$`).MatchString(got) {
		t.Errorf("--version prints %q", got)
	}
	if !json.Valid([]byte(printed(t, "schema"))) {
		t.Error("the schema is not JSON")
	}
}

func TestEveryCommandCompletesModelsAndTheirNames(t *testing.T) {
	takesModel := regexp.MustCompile(`TARGET|MODEL|^models `)
	commands := 0
	var check func(cmd *cobra.Command)
	check = func(cmd *cobra.Command) {
		for _, child := range cmd.Commands() {
			check(child)
		}
		if !takesModel.MatchString(cmd.Use) {
			return
		}
		commands++
		offers := func(want string, typed ...string) {
			line := slices.Concat([]string{cobra.ShellCompRequestCmd}, strings.Fields(cmd.CommandPath())[1:], typed)
			if got := printed(t, line...); !slices.Contains(strings.Fields(got), want) {
				t.Errorf("%v offers %q, without %q", line[1:], got, want)
			}
		}
		offers("emkc", "em")
		for _, c := range [][2]string{
			{"set", "beta="}, {"vary", "beta="}, {"vary", "rtt="}, {"history", "x="}, {"initial", "x="},
			{"at", "load"}, {"watch", "p"}, {"x", "x"}, {"y", "load"},
		} {
			if cmd.Flags().Lookup(c[0]) != nil {
				offers(c[1], "emkc", "--"+c[0], "")
			}
		}
	}
	check(newRoot())
	if commands < 12 {
		t.Errorf("only %d commands take a model", commands)
	}
}
