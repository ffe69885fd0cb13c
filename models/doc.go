// Package models reads model files and scenarios, holds the catalogue of built-in
// protocols, and binds them into systems that can be run and differentiated.
package models
