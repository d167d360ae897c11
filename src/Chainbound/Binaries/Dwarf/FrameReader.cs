using Chainbound.Binaries.Data;

namespace Chainbound.Binaries.Dwarf;

/// <summary>Reads the parameters of one copy of a function, and its locals.</summary>
internal sealed class FrameReader(DebugTree tree, TypeReader types, Node function, ulong entry, string producer)
{
    // Without tracking, gcc gives a parameter the place where it spends most of its life.
    private readonly bool showsEntry = !producer.Split(' ').Contains("-fno-var-tracking");

    // As for a local: a register, or none for the stack pointer at the start, and an offset.
    private (int? Register, long Offset)? frameBase;

    public Frame Read()
    {
        frameBase = FrameBase();
        Node origin = tree.Origin(function);
        List<Node> copies = [.. ParametersOf(function)];
        var frame = new Frame([.. ParametersOf(origin).Select(declared => Parameter(declared, copies.Find(copy => tree.Origin(copy) == declared)))])
        {
            Result = types.TypeOf(origin),
            IsVariadic = origin.Children.Any(child => child.Tag == Tag.MoreParameters),
            IsPrototyped = origin.Is(Field.Prototyped) || !Languages.IsC(origin.Unit),
        };
        AddLocals(frame);
        return frame;
    }

    private static IEnumerable<Node> ParametersOf(Node node) =>
        node.Children.SelectMany(child => child.Tag == Tag.ParameterPack ? child.Children : [child]).Where(child => child.Tag == Tag.Parameter);

    private static bool MayBeOnStack(Location location) =>
        location.Pieces.Count == 0
        || location.Pieces.Exists(piece => piece.Kind is not (PieceKind.Address or PieceKind.Recoded or PieceKind.Register or PieceKind.Value));

    /// <summary>A list, as in DWARF 2, follows the stack pointer, so its first item gives the base from the function's start.</summary>
    private (int? Register, long Offset)? FrameBase() => Locations.Of(function, Field.FrameBase) switch
    {
        [{ Start: null, Pieces: [{ Kind: PieceKind.CallFrame }] }] => (null, 0),
        [{ Start: null, Pieces: [{ Kind: PieceKind.Register or PieceKind.Based, Number: < 32 } piece] }] => ((int)piece.Number, piece.Offset),
        [{ Pieces: [{ Kind: PieceKind.Register or PieceKind.Based } piece] } first, ..] when first.Start == entry => (null, piece.Offset),
        _ => null,
    };

    private Parameter Parameter(Node declared, Node? copy)
    {
        List<Location> locations = copy is null ? [] : Locations.Of(copy, Field.Location);
        List<Piece> atEntry = locations is [var first, ..] && showsEntry && (first.Start ?? entry) == entry ? first.Pieces : [];
        long? onStack = atEntry is [{ Kind: PieceKind.Frame } slot] && frameBase is (null, var offset) ? unchecked(offset + slot.Offset) : null;
        return new Parameter(tree.Text(declared, Field.Name) ?? "", types.TypeOf(declared) ?? new OpaqueType(0, isComplete: false))
        {
            IsImplicit = declared.Is(Field.Artificial),
            HasLocation = locations.Count > 0,
            StaysInFrame = locations is [{ Start: null, Pieces: [{ Kind: PieceKind.Frame or PieceKind.Based }] }],
            Registers = atEntry.TrueForAll(piece => piece is { Kind: PieceKind.Register, Number: < 512 }) ? atEntry.ConvertAll(piece => (int)piece.Number) : [],
            StackOffset = onStack >= 0 ? (ulong)onStack : null,
        };
    }

    private void AddLocals(Frame frame)
    {
        var open = new Stack<Node>([function]);
        while (open.TryPop(out Node? scope))
        {
            foreach (Node child in scope.Children)
            {
                if (child.Tag is Tag.LexicalBlock or Tag.InlinedSubroutine or Tag.ParameterPack)
                {
                    open.Push(child);
                }
                else if (child.Tag is Tag.Variable or Tag.Parameter && types.TypeOf(child) is { } type)
                {
                    AddLocal(child, type, frame);
                }
                else if (child.Tag == Tag.Subprogram && !child.Is(Field.Declaration))
                {
                    frame.Slots = null;
                }
            }
        }
    }

    private void AddLocal(Node variable, DataType type, Frame frame)
    {
        bool concernsVolatile = type.HasVolatile || type.PointsToVolatile;
        List<Location> locations = concernsVolatile || variable.HasBlock(Field.Location) ? Locations.Of(variable, Field.Location) : [];
        bool isAnywhere = locations.Count == 0 && tree.Holder(variable, Field.Location) is null && !variable.Is(Field.Declaration);
        foreach (Location location in locations)
        {
            Local? local = location.Pieces switch
            {
                [{ Kind: PieceKind.Frame } slot] when frameBase is var (register, offset) => new Local(type, register, unchecked(offset + slot.Offset)),
                [{ Kind: PieceKind.Based, Number: < 32 } slot] => new Local(type, (int)slot.Number, slot.Offset),
                _ => null,
            };
            frame.Slots?.AddRange(local is null || location.Start is not null ? [] : [local]);
            isAnywhere |= local is null && MayBeOnStack(location);
            if (concernsVolatile && local is not null && !frame.Locals.Contains(local))
            {
                frame.Locals.Add(local);
            }

            if (location.Pieces is [{ Kind: PieceKind.Value } value] && type.Plain is PointerType { PointsToVolatile: true } pointer)
            {
                frame.Pointers.Add((unchecked(value.Number + (ulong)value.Offset), pointer));
            }
        }

        if (isAnywhere && type.HasVolatile)
        {
            frame.Locals.Add(new Local(type, null, 0) { IsAnywhere = true });
        }
    }
}
