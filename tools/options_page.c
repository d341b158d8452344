/* Prints docs/options.md from the option table. */
#include <cvbs/options.h>
#include <stdio.h>
#include <string.h>

static const char introduction[] =
    "# Options\n"
    "\n"
    "<!-- Generated from libencode/options/table.c by \"make docs\". -->\n"
    "\n"
    "The command, the FFmpeg filter and the C API take the same options. In a name, `-` and `_`\n"
    "are the same.\n"
    "\n"
    "| Where | Form |\n"
    "|---|---|\n"
    "| Command | `cvbs encode clip.mp4 --standard pal -o out.s16` |\n"
    "| Filter | `-vf chrontel_cvbs=standard=pal` |\n"
    "| C | `cvbs_options_set(options, \"standard\", \"pal\", &error)` |\n"
    "\n"
    "A number may end in `k` or `M`, or be a ratio such as `4/3`. A switch also takes 1, 0, yes,\n"
    "no, true and false. An option marked *live* can change between frames, through\n"
    "`cvbs_encoder_set()` or FFmpeg's `sendcmd`.\n";

static void print_cell(const char *text)
{
    for (; text && *text; text++) {
        if (strchr("|*<", *text))
            putchar('\\');
        putchar(*text == '\n' ? ' ' : *text);
    }
}

/* Names that need explaining get a table of their own. */
static bool has_table(const cvbs_option_info *option)
{
    const cvbs_choice *choice;
    for (size_t i = 0; (choice = cvbs_option_choice_at(option, i)); i++)
        if (choice->help && *choice->help)
            return true;
    return false;
}

static void print_aliases(const cvbs_choice *choice)
{
    if (choice->aliases)
        printf(" (also: %s)", choice->aliases);
}

static void print_names(const cvbs_option_info *option, const char *separator)
{
    if (has_table(option)) {
        printf("%s[a name](#%s)", separator, option->name);
        return;
    }
    const cvbs_choice *choice;
    for (size_t i = 0; (choice = cvbs_option_choice_at(option, i)); i++, separator = ", ") {
        printf("%s%s", separator, choice->name);
        print_aliases(choice);
    }
}

static void print_values(const cvbs_option_info *option)
{
    switch (option->type) {
    case CVBS_OPTION_SWITCH:
        printf("on, off");
        return;
    case CVBS_OPTION_CHOICE:
        print_names(option, "");
        return;
    case CVBS_OPTION_INTEGER:
    case CVBS_OPTION_NUMBER:
        printf("%.15g to %.15g%s%s", option->min, option->max, *option->unit ? " " : "",
               option->unit);
        break;
    case CVBS_OPTION_FILE:
        printf("a file of up to %.15g bytes", option->max);
        break;
    case CVBS_OPTION_TEXT:
        printf("text");
        break;
    }
    print_names(option, ", or ");
}

static void print_row(const cvbs_option_info *option)
{
    printf("| `%s`%s | ", option->name, option->live ? " *live*" : "");
    print_values(option);
    printf(" | ");
    print_cell(option->default_value);
    printf(" | ");
    print_cell(option->help);
    printf(" |\n");
}

static void print_choices(const cvbs_option_info *option)
{
    printf("\n### %s\n\n| Name | Meaning |\n|---|---|\n", option->name);
    const cvbs_choice *choice;
    for (size_t i = 0; (choice = cvbs_option_choice_at(option, i)); i++) {
        printf("| `%s` | ", choice->name);
        print_cell(choice->help);
        print_aliases(choice);
        printf(" |\n");
    }
}

/* Prints the group that begins at `first`, and returns where the next begins. */
static size_t print_group(size_t first)
{
    const char *const group = cvbs_option_at(first)->group;
    printf("\n## %s\n\n| Option | Values | Default | Meaning |\n|---|---|---|---|\n", group);
    size_t end = first;
    for (; cvbs_option_at(end) && strcmp(cvbs_option_at(end)->group, group) == 0; end++)
        print_row(cvbs_option_at(end));
    for (size_t i = first; i < end; i++)
        if (has_table(cvbs_option_at(i)))
            print_choices(cvbs_option_at(i));
    return end;
}

int main(void)
{
    fputs(introduction, stdout);
    for (size_t i = 0; cvbs_option_at(i);)
        i = print_group(i);
    return fflush(stdout) != 0 || ferror(stdout);
}
