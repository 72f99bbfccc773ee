package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/build"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/camelswitch/camelswitch/internal/wire/ber"
	"github.com/camelswitch/camelswitch/internal/wire/ber/decl"
)

// loader type-checks the module's packages from source. It ignores type errors
// and other modules, so it works while generated code is missing or stale.
type loader struct {
	fset         *token.FileSet
	root, module string
	packages     map[string]*types.Package

	// declared lists each package's types in source order.
	declared   map[*types.Package][]*types.TypeName
	directives map[*types.TypeName]decl.Options
	names      map[*types.TypeName]ber.Names
	// bounds holds each package's options by type name.
	bounds map[*types.Package]map[string]decl.Options
}

func load(dir string) (*loader, *types.Package, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, nil, err
	}
	l := &loader{
		fset:       token.NewFileSet(),
		packages:   map[string]*types.Package{},
		declared:   map[*types.Package][]*types.TypeName{},
		directives: map[*types.TypeName]decl.Options{},
		names:      map[*types.TypeName]ber.Names{},
		bounds:     map[*types.Package]map[string]decl.Options{},
	}
	for l.root = dir; l.root != filepath.Dir(l.root); l.root = filepath.Dir(l.root) {
		if mod, err := os.ReadFile(filepath.Join(l.root, "go.mod")); err == nil {
			_, rest, _ := strings.Cut(string(mod), "module ")
			l.module, _, _ = strings.Cut(rest, "\n")
			pkg, err := l.Import(l.module + filepath.ToSlash(strings.TrimPrefix(dir, l.root)))
			return l, pkg, err
		}
	}
	return nil, nil, errors.New("no go.mod above " + dir)
}

// Import implements [types.Importer].
func (l *loader) Import(importPath string) (*types.Package, error) {
	if pkg := l.packages[importPath]; pkg != nil {
		return pkg, nil
	}
	dir, ours := strings.CutPrefix(importPath, l.module)
	if !ours {
		pkg := types.NewPackage(importPath, path.Base(importPath))
		pkg.MarkComplete()
		return pkg, nil
	}
	files, err := l.parse(filepath.Join(l.root, dir))
	if err != nil {
		return nil, err
	}
	config := types.Config{Importer: l, IgnoreFuncBodies: true, Error: func(error) {}}
	pkg, _ := config.Check(importPath, l.fset, files, nil)
	l.packages[importPath], l.bounds[pkg] = pkg, map[string]decl.Options{}
	for _, file := range files {
		if err := l.readComments(pkg, file); err != nil {
			return nil, fmt.Errorf("%s: %w", l.fset.Position(file.Pos()).Filename, err)
		}
	}
	return pkg, nil
}

func (l *loader) parse(dir string) ([]*ast.File, error) {
	listing, err := build.ImportDir(dir, 0)
	if err != nil {
		return nil, err
	}
	var files []*ast.File
	for _, name := range listing.GoFiles {
		if name == output {
			continue
		}
		file, err := parser.ParseFile(l.fset, filepath.Join(dir, name), nil, parser.ParseComments)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	return files, nil
}

func (l *loader) readComments(pkg *types.Package, file *ast.File) (err error) {
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if rest, ok := strings.CutPrefix(comment.Text, "//ber:bounds "); ok {
				name, options, _ := strings.Cut(rest, " ")
				l.bounds[pkg][name], err = decl.ParseOptions(strings.Split(options, ","))
				if err != nil {
					return err
				}
			}
		}
	}
	for _, d := range file.Decls {
		group, ok := d.(*ast.GenDecl)
		if !ok {
			continue
		}
		for _, spec := range group.Specs {
			switch spec := spec.(type) {
			case *ast.TypeSpec:
				l.readDirectives(pkg.Scope().Lookup(spec.Name.Name).(*types.TypeName), group.Doc)
			case *ast.ValueSpec:
				if c, ok := pkg.Scope().Lookup(spec.Names[0].Name).(*types.Const); ok {
					err = errors.Join(err, l.readName(c, spec.Comment.Text()))
				}
			}
		}
	}
	return err
}

func (l *loader) readDirectives(t *types.TypeName, doc *ast.CommentGroup) {
	l.declared[t.Pkg()] = append(l.declared[t.Pkg()], t)
	l.directives[t] = decl.Options{}
	if doc == nil {
		return
	}
	for _, comment := range doc.List {
		if rest, ok := strings.CutPrefix(comment.Text, "//ber:"); ok {
			name, argument, _ := strings.Cut(rest, " ")
			l.directives[t][name] = argument
		}
	}
}

// readName records a constant of an enumeration, which must follow its type.
func (l *loader) readName(c *types.Const, comment string) error {
	t, ok := c.Type().(*types.Named)
	if !ok || t.Obj().Pkg() != c.Pkg() || !l.hasNames(t.Obj()) {
		return nil
	}
	name, since, phased := strings.Cut(strings.TrimSpace(comment), ", phase ")
	if !phased {
		since = "1"
	}
	phase, err := strconv.ParseUint(since, 10, 8)
	if err != nil || name == "" || strings.Contains(name, " ") {
		return fmt.Errorf(`constant %s needs the comment "name" or "name, phase N"`, c.Name())
	}
	value, _ := constant.Int64Val(c.Val())
	l.names[t.Obj()] = append(l.names[t.Obj()], ber.Name{Value: value, Name: name, Phase: uint8(phase)})
	return nil
}

func (l *loader) hasNames(t *types.TypeName) bool {
	return l.directives[t].Has("enum") || l.directives[t].Has("flags")
}
