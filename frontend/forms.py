"""The forms for people who are not signed in yet."""

from django import forms


class PasswordForm(forms.Form):
    password = forms.CharField(
        max_length=1000,
        strip=False,
        help_text="At least 10 characters, and not a common one.",
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    password_again = forms.CharField(
        strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )

    def clean(self) -> None:
        first, second = (self.cleaned_data.get(name) for name in ("password", "password_again"))
        if first and second and first != second:
            self.add_error("password_again", "The two passwords differ.")


class NewAccountForm(PasswordForm):
    username = forms.CharField(max_length=150, help_text="You sign in with this. No spaces.")
    name = forms.CharField(max_length=150, required=False, help_text="Optional. Colleagues see it.")
    email = forms.EmailField(required=False, help_text="Optional. For a forgotten password.")

    field_order = ["username", "name", "email"]


class ForgotForm(forms.Form):
    email = forms.EmailField(help_text="The address on your account.")
