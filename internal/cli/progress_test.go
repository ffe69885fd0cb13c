package cli

import (
	"strings"
	"testing"
	"time"
)

func TestProgressBarWaitsThrottlesAndLeavesNothing(t *testing.T) {
	var terminal strings.Builder
	bar := &progressBar{terminal: &terminal, label: "work", due: progressDelay}
	bar.show(0.1, progressDelay/2)
	bar.erase()
	if terminal.Len() > 0 {
		t.Fatalf("quick work printed %q", terminal.String())
	}
	bar.show(0.25, 10*time.Second)
	bar.show(0.26, 10*time.Second+progressInterval/2)
	bar.show(1, 40*time.Second)
	bar.erase()
	first := "work 25 % [======                  ] 30s left"
	want := "\r" + first + "\rwork 99 % [======================= ] 0s left \r" + strings.Repeat(" ", len(first)) + "\r"
	if terminal.String() != want {
		t.Errorf("got  %q\nwant %q", terminal.String(), want)
	}
}
