package region

import (
	"context"
	"errors"

	"github.com/fluidctl/fluidctl/internal/input"
	"github.com/fluidctl/fluidctl/internal/shard"
)

// keptPoint is as much of a Point as a plane uses, in a form that a shard's file can hold.
type keptPoint struct {
	Value                float64
	Class                Class
	Root                 complex128
	Caveat, Err          string
	Degenerate, BadInput bool
}

func keepPoint(ctx context.Context, at node, judge func() Point) Point {
	var fresh *Point
	k := shard.Keep(ctx, func() keptPoint {
		p := judge()
		fresh = &p
		k := keptPoint{Value: p.Value, Class: p.Class, Root: p.Root, Caveat: p.Caveat, Degenerate: p.Degenerate}
		if _, k.BadInput = errors.AsType[*input.Error](p.Err); p.Err != nil {
			k.Err = p.Err.Error()
		}
		return k
	}, "point", at)
	if fresh != nil {
		return *fresh
	}
	p := Point{Value: k.Value, Class: k.Class, Root: k.Root, Caveat: k.Caveat, Degenerate: k.Degenerate}
	if k.BadInput {
		p.Err = input.Errorf("%s", k.Err)
	} else if k.Err != "" {
		p.Err = errors.New(k.Err)
	}
	return p
}
