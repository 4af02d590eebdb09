package catalog

import "github.com/stsdr/stsdr/codes/golden"

func init() { definitions = append(definitions, golden.Golden, golden.RGolden, golden.RGoldenJ) }
