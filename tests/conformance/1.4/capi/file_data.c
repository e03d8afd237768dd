/* The data of a script's file is its FILE*, through which a host function reads and writes. */
#include <sgscript.h>

static int write_header(sgs_Context *C) { return sgs_PushBool(C, fputs("head ", sgs_GetObjectData(C, 0)) >= 0); }
static int read_byte(sgs_Context *C) { return sgs_PushInt(C, fgetc(sgs_GetObjectStruct(C, 0)->data)); }
static int position(sgs_Context *C) { return sgs_PushInt(C, ftell(sgs_GetPtr(C, 0))); }

int main(void) {
    sgs_RegFuncConst functions[] = {{"write_header", write_header}, {"read_byte", read_byte}, {"position", position}};
    sgs_Context *C = sgs_CreateEngine();
    sgs_RegFuncConsts(C, functions, 3);
    sgs_ExecString(C,
        "include 'io';"
        "function save() { file = io_file('data.tmp', FILE_WRITE); println(write_header(file)); file.write('body'); }"
        "save();"
        "file = io_file('data.tmp', FILE_READ);"
        "println(read_byte(file), ' ', file.read(6), ' ', position(toptr(file)), ' ', file.offset);"
        "println(toptr(io_file()) == toptr(0), ' ', toptr(io_file('missing.tmp', FILE_READ)) == toptr(0));");
    sgs_DestroyEngine(C);
    return 0;
}
