/* An object type: a sprite with properties, a method, text, a script value of its own and a destructor.
   Build: cc object.c $(pkg-config --cflags --libs sgscript) -o object */
#include <sgscript.h>

typedef struct {
    sgs_Real x;
    sgs_Variable tag; /* Owned: released by the destructor, and shown to the collector. */
} Sprite;

static int sprite_move(sgs_Context *C);

static int sprite_destruct(sgs_Context *C, sgs_VarObj *object) {
    Sprite *sprite = object->data;
    printf("sprite at %g destroyed\n", sprite->x);
    sgs_Release(C, &sprite->tag);
    return SGS_SUCCESS;
}

static int sprite_mark(sgs_Context *C, sgs_VarObj *object) {
    Sprite *sprite = object->data;
    sgs_GCMark(C, &sprite->tag);
    return SGS_SUCCESS;
}

/* Item 0 is the key. */
static int sprite_get(sgs_Context *C, sgs_VarObj *object) {
    Sprite *sprite = object->data;
    SGS_BEGIN_INDEXFUNC
        SGS_CASE("x") return sgs_PushReal(C, sprite->x);
        SGS_CASE("tag") return sgs_PushVariable(C, sprite->tag);
        SGS_CASE("move") return sgs_PushCFunc(C, sprite_move);
    SGS_END_INDEXFUNC
}

/* Item 0 is the key, and item 1 the value. */
static int sprite_set(sgs_Context *C, sgs_VarObj *object) {
    Sprite *sprite = object->data;
    sgs_Variable value = sgs_StackItem(C, 1);
    SGS_BEGIN_INDEXFUNC
        SGS_CASE("x") return sgs_ParseReal(C, 1, &sprite->x) ? SGS_SUCCESS : SGS_EINVAL;
        SGS_CASE("tag") {
            sgs_Assign(C, &sprite->tag, &value);
            return SGS_SUCCESS;
        }
    SGS_END_INDEXFUNC
}

static int sprite_convert(sgs_Context *C, sgs_VarObj *object, int type) {
    Sprite *sprite = object->data;
    char text[40];
    if (type != SGS_VT_STRING) return SGS_ENOTSUP;
    sprintf(text, "sprite(%g)", sprite->x);
    return sgs_PushString(C, text);
}

static sgs_ObjInterface sprite_interface[1] = {{
    "sprite", sprite_destruct, sprite_mark, sprite_get, sprite_set, sprite_convert,
    NULL, NULL, NULL, NULL, NULL, /* serialize, dump, getnext, call, expr */
}};

/* sprite.move(distance) */
static int sprite_move(sgs_Context *C) {
    Sprite *sprite;
    sgs_Real distance;
    if (!SGS_PARSE_METHOD(C, sprite_interface, sprite, sprite, move) || !sgs_LoadArgs(C, "r", &distance)) return 0;
    sprite->x += distance;
    return 0;
}

/* sprite(x) */
static int sprite_create(sgs_Context *C) {
    Sprite *sprite;
    sgs_Real x;
    SGSFN("sprite");
    if (!sgs_LoadArgs(C, "r", &x)) return 0;
    sprite = sgs_CreateObjectIPA(C, NULL, sizeof *sprite, sprite_interface);
    if (!sprite) return 0;
    sprite->x = x;
    sprite->tag = sgs_MakeNull();
    return 1;
}

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    if (!C) return 1;
    sgs_SetGlobalByName(C, "sprite", sgs_MakeCFunc(sprite_create));

    sgs_ExecString(C, "hero = sprite(1); hero.tag = 'hero'; hero.move(2.5); println(hero.tag, ' is ', hero);"
                      "hero = null;");

    puts("a sprite that refers to itself waits for a collection");
    sgs_ExecString(C, "var ghost = sprite(9); ghost.tag = { owner = ghost };");
    puts("collecting");
    sgs_GCExecute(C);

    sgs_DestroyEngine(C);
    return 0;
}
