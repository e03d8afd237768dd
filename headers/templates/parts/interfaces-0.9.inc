/* ---- Object interfaces ----
   An interface is a list or a table, and every function that takes one takes either.

   A list is an array of void* or of sgs_ObjCallback: pairs of an operation and its sgs_ObjCallback, in any order, and
   then SGS_OP_END. Each comment says what the callback's third argument is, what its frame holds, and what it does. */

#if defined(SGS_RELEASE_0_9_0) || !defined(__cplusplus)
#  define SGS_OP(number) ((sgs_ObjCallback)number)
#else
/* C++ has no pointer type that fits both kinds of array. */
struct sgs_OpNumber {
    size_t number;
    explicit sgs_OpNumber(size_t value) : number(value) {}
    operator void *() const { return (void *)number; }
    operator sgs_ObjCallback() const { return (sgs_ObjCallback)number; }
    operator size_t() const { return number; }
};
#  define SGS_OP(number) sgs_OpNumber(number)
#endif

#define SGS_OP_END SGS_OP(0)
#define SGS_OP_DESTRUCT SGS_OP(1)  /* 0 in a collection, else 1. Releases what the object owns. */
#define SGS_OP_GETINDEX SGS_OP(2)  /* Whether it is a property; the key. Pushes the value. */
#define SGS_OP_SETINDEX SGS_OP(3)  /* Whether it is a property; the key and the value. Stores the value. */
#define SGS_OP_CONVERT SGS_OP(4)   /* SGS_VT_BOOL, _INT, _REAL or _STRING, or an SGS_CONVOP_*. Pushes the result. */
#define SGS_OP_SERIALIZE SGS_OP(5) /* Calls sgs_Serialize for each part, and then sgs_SerializeObject. */
#define SGS_OP_DUMP SGS_OP(6)      /* The depth to pass to sgs_DumpVar. Pushes a description. */
#define SGS_OP_GCMARK SGS_OP(7)    /* Calls sgs_GCMark on each variable that the object owns. */
#define SGS_OP_GETNEXT SGS_OP(8)   /* 0: advances, and returns whether there is an entry. SGS_GETNEXT_*: pushes those. */
#define SGS_OP_CALL SGS_OP(9)      /* The arguments are the frame. Runs like an sgs_CFunc. */
#define SGS_OP_EXPR SGS_OP(10)     /* An SGS_EOP_*; the operands. Pushes the result. */

typedef int (*sgs_OC_Self)(sgs_Context *context, sgs_VarObj *object);
typedef sgs_ObjCallback sgs_OC_SlPr;

/* A table's setindex and expr find their operands on the stack. They may also take them as parameters after the object:
   (sgs_Variable *key, sgs_Variable *value), and (sgs_Variable *left, sgs_Variable *right or NULL, int operation). */
#if defined(__cplusplus)
extern "C++" {
struct sgs_OC_Operands {
    void (*function)();
    sgs_OC_Operands(sgs_OC_Self callback = 0) : function((void (*)())callback) {}
#  define SGS_OC_ACCEPT(parameters) \
      template <class Variable> sgs_OC_Operands(int(*callback) parameters) : function((void (*)())callback) {}
    SGS_OC_ACCEPT((sgs_Context *, sgs_VarObj *, Variable *, Variable *))
    SGS_OC_ACCEPT((sgs_Context *, sgs_VarObj *, Variable *, Variable *, int))
#  undef SGS_OC_ACCEPT
};
}
#elif defined(__STDC_VERSION__) && __STDC_VERSION__ > 201710L
typedef sgs_OC_Self sgs_OC_Operands; /* From C23 on, the longer forms need a cast. */
#else
typedef int (*sgs_OC_Operands)();
#endif

/* A table. Any callback may be NULL, and each works as the operation of that name does in a list. Those without a third
   parameter ask sgs_ObjectArg for it. */
typedef struct sgs_ObjInterface {
    const char *name; /* What typeof gives. It must not be NULL. */
    sgs_OC_Self destruct;
    sgs_OC_Self gcmark;
    sgs_OC_Self getindex;
    sgs_OC_Operands setindex;
    sgs_OC_SlPr convert;
    sgs_OC_Self serialize;
    sgs_OC_SlPr dump;
    sgs_OC_SlPr getnext;
    sgs_OC_Self call;
    sgs_OC_Operands expr;
} sgs_ObjInterface;
