using Chainbound.Binaries.Data;

namespace Chainbound.Binaries.Dwarf;

/// <summary>Turns the entries of types into layouts, each once.</summary>
internal sealed class TypeReader(DebugTree tree)
{
    private const int MostDepth = 200;
    private const ulong PassedByValue = 5;

    private static readonly OpaqueType Unknown = new(0, isComplete: false);

    /// <summary>A type whose entry is not in the file, as when link-time optimisation drops type units. Any part of it may be volatile.</summary>
    private static readonly VolatileType Lost = new(Unknown);

    private readonly Dictionary<Node, DataType> types = [];
    private readonly Queue<(PointerType Pointer, Node Node)> pointers = [];
    private Dictionary<string, Node>? definitions;
    private int depth;

    /// <summary>The type of a variable, parameter, member or function; null if it has none.</summary>
    public DataType? TypeOf(Node node)
    {
        DataType? type = Referred(node);
        while (pointers.TryDequeue(out (PointerType Pointer, Node Node) waiting))
        {
            waiting.Pointer.Target = Referred(waiting.Node);
        }

        return type;
    }

    /// <summary>Whether a variable is declared const, or is a reference, which cannot change either.</summary>
    public bool IsConst(Node variable)
    {
        Node? type = tree.Holder(variable, Field.Type) is { } holder ? tree.Follow(holder, Field.Type) : null;
        for (int hops = 0; hops < MostDepth && type?.Tag is Tag.Typedef or Tag.Volatile or Tag.Restrict or Tag.Atomic or Tag.Array; hops++)
        {
            type = tree.Follow(type, Field.Type);
        }

        return type?.Tag is Tag.Const or Tag.Reference or Tag.RvalueReference;
    }

    /// <summary>DWARF has a tag for _Atomic only from version 5 on, and none for C++'s atomics, so they are known by their names too.</summary>
    private static bool IsAtomic(Node type) => type.Text(Field.Name) is { } name && (type.Tag == Tag.Typedef
        ? name.StartsWith("atomic_", StringComparison.Ordinal)
        : name is "atomic_flag" || name.StartsWith("atomic<", StringComparison.Ordinal) || name.StartsWith("__atomic_", StringComparison.Ordinal));

    private static DataType Number(ulong size, NumberKind? kind) =>
        kind is { } known && (size is 4 or 8 || (size is 1 or 2 && kind != NumberKind.Float))
            ? new NumberType(size, known)
            : new OpaqueType(size, isComplete: true);

    private static NumberKind? KindOf(ulong? encoding) => encoding switch
    {
        0x04 => NumberKind.Float,
        0x05 or 0x06 => NumberKind.Signed,
        0x02 or 0x07 or 0x08 or 0x10 => NumberKind.Unsigned,
        _ => null,
    };

    /// <summary>0 if it is not given, or is computed at run time.</summary>
    private static ulong Length(Node dimension)
    {
        ulong? upper = dimension.Constant(Field.UpperBound) is not uint.MaxValue and var bound ? bound : null;
        ulong length = dimension.Constant(Field.Count) ?? unchecked(upper - (dimension.Constant(Field.LowerBound) ?? 0) + 1) ?? 0;
        return length > long.MaxValue ? 0 : length;
    }

    private DataType? Referred(Node node) =>
        tree.Holder(node, Field.Type) is not { } holder ? null : tree.Follow(holder, Field.Type) is { } type ? Layout(type) : Lost;

    private DataType Layout(Node node)
    {
        if (!types.TryGetValue(node, out DataType? type))
        {
            if (++depth > MostDepth)
            {
                throw new InvalidDataException("a type contains itself");
            }

            types[node] = type = Read(node);
            depth--;
        }

        return type;
    }

    private DataType Read(Node node)
    {
        ulong size = node.Constant(Field.ByteSize) ?? 0;
        return node.Tag switch
        {
            _ when node.Has(Field.Signature) => tree.Follow(node, Field.Signature) is { } elsewhere ? Layout(elsewhere) : Lost,
            Tag.Volatile or Tag.Atomic => new VolatileType(Referred(node) ?? Unknown),
            Tag.Typedef when IsAtomic(node) => new VolatileType(Referred(node) ?? Unknown),
            Tag.Typedef or Tag.Const or Tag.Restrict => Referred(node) ?? Unknown,
            Tag.BaseType => Number(size, KindOf(node.Constant(Field.Encoding))),
            Tag.Enumeration =>
                Referred(node) is NumberType underlying && (size == 0 || size == underlying.Size) ? underlying : Number(size, EnumerationKind(node)),
            Tag.Pointer or Tag.Reference or Tag.RvalueReference => Pointer(node),
            Tag.Array => Array(node),
            Tag.Structure or Tag.Class or Tag.Union => IsAtomic(node) ? new VolatileType(Structure(node)) : Structure(node),
            Tag.Subroutine => Subroutine(node),
            Tag.MemberPointer => new OpaqueType(size, isComplete: true),
            _ => Unknown,
        };
    }

    private static NumberKind EnumerationKind(Node node) =>
        node.Children.Any(value => value[Field.ConstantValue] is { Form: Form.SignedData or Form.ImplicitConstant, Number: > long.MaxValue })
            ? NumberKind.Signed
            : NumberKind.Unsigned;

    private PointerType Pointer(Node node)
    {
        var pointer = new PointerType((ulong)node.Unit.Format.AddressSize);
        pointers.Enqueue((pointer, node));
        return pointer;
    }

    private FunctionType Subroutine(Node node) => new(Referred(node), node.Children.Any(child => child.Tag == Tag.MoreParameters) ? null
        : [.. node.Children.Where(child => child.Tag == Tag.Parameter).Select(parameter => Referred(parameter) ?? Unknown)]);

    private DataType Array(Node node)
    {
        DataType element = Referred(node) ?? Unknown;
        DataType type = node.Children.Where(child => child.Tag == Tag.Subrange).Take(MostDepth).Reverse()
            .Aggregate(element, (inner, dimension) => new ArrayType(inner, Length(dimension)));
        if (!node.Is(Field.Vector))
        {
            return type == element ? new ArrayType(element, 0) : type;
        }

        var vector = new OpaqueType(type.Size, isComplete: true);
        return element.HasVolatile ? new VolatileType(vector) : vector;
    }

    private DataType Structure(Node node)
    {
        if (node.Is(Field.Declaration))
        {
            return Definition(node) is { } definition ? Layout(definition) : Unknown;
        }

        ulong size = node.Constant(Field.ByteSize) ?? 0;
        List<Node> fields = [.. node.Children.Where(child => child.Tag is Tag.Member or Tag.Inheritance && !child.Is(Field.Declaration)
            && !child.Is(Field.External))];
        List<Member> members = [.. fields.Select(field => Member(field, size)).OfType<Member>()];
        return new StructType(size, members, isUnion: node.Tag == Tag.Union)
        {
            IsPassedAsInC = node.Constant(Field.CallingConvention) is { } convention ? convention == PassedByValue : !node.Children.Any(MayMakeSpecial),
            HasStatedAlignment = node.Has(Field.Alignment) || fields.Exists(field => field.Has(Field.Alignment)),
        };
    }

    /// <summary>Whether a member can be one that has a class passed by reference: something virtual, a destructor, or a constructor that copies.</summary>
    private bool MayMakeSpecial(Node member) => member.Is(Field.Virtuality) || (member.Tag == Tag.Subprogram && member.Text(Field.Name) is { } name
        && (name.StartsWith('~') || (name.Split('<')[0] == member.Parent!.Text(Field.Name)?.Split('<')[0]
            && member.Children.Any(parameter => tree.Follow(parameter, Field.Type)?.Tag is Tag.Reference or Tag.RvalueReference))));

    /// <summary>A unit may only declare a class that another describes. In C, two files can mean different things by one name.</summary>
    private Node? Definition(Node declaration)
    {
        if (Languages.IsC(declaration.Unit))
        {
            return null;
        }

        if (definitions is null)
        {
            definitions = [];
            foreach (Node node in tree.All.Where(node => node.Tag is Tag.Structure or Tag.Class or Tag.Union && !node.Is(Field.Declaration)))
            {
                definitions.TryAdd(tree.QualifiedName(node), node);
            }
        }

        return tree.QualifiedName(declaration) is { Length: > 0 } name ? definitions.GetValueOrDefault(name) : null;
    }

    /// <summary>Null for one that takes no room.</summary>
    private Member? Member(Node field, ulong sizeOfWhole)
    {
        DataType type = Referred(field) ?? Unknown;
        string? name = field.Tag == Tag.Member ? field.Text(Field.Name) : null;
        if (OffsetOf(field) is not { } offset)
        {
            // A virtual base lies where a table says, which can be anywhere in the object.
            DataType somewhere = new OpaqueType(sizeOfWhole, type.IsComplete);
            return type.HasVolatile || !type.IsComplete
                ? new Member(null, type.HasVolatile ? new VolatileType(somewhere) : somewhere, 0, Bytes.LastOf(0, sizeOfWhole))
                : null;
        }

        if (field.Constant(Field.BitSize) is not { } bits)
        {
            // An array without a length at the end goes on for as long as the variable does.
            bool isOpenEnded = type.Plain is ArrayType { Count: 0 } || (type.Plain is StructType inner && inner.Members is [.., { Last: ulong.MaxValue }]);
            bool isEmpty = type.Plain is StructType { Members.Count: 0 };
            ulong size = type.IsComplete || type.Size > 0 ? type.Size : unchecked(sizeOfWhole - offset);
            return isEmpty ? null : new Member(name, type, offset, isOpenEnded ? ulong.MaxValue : Bytes.LastOf(offset, size));
        }

        // Before DWARF 4, bits are counted from the top of a unit of storage.
        ulong storageBits = unchecked(8 * (field.Constant(Field.ByteSize) ?? type.Size));
        ulong first = unchecked((8 * offset) + (field.Constant(Field.DataBitOffset) ?? (storageBits - field.Constant(Field.BitOffset) - bits) ?? 0));
        bool isWholeBytes = first % 8 == 0 && bits == 8 * Math.Min(type.Size, 8);
        return bits == 0 ? null : new Member(name, type, first / 8, Bytes.LastOf(first, bits) / 8, IsBitField: !isWholeBytes);
    }

    private static ulong? OffsetOf(Node field) => field[Field.MemberLocation] switch
    {
        null => 0,
        { IsConstant: true } constant => constant.Number,
        { IsBlock: true } expression => Locations.MemberOffset(expression.Block),
        _ => null,
    };
}
